#pragma once

#include "vantage/sim/study/results.hpp"

namespace vantage {

/// What a run prints: a table of the cases, and the sites of the one that stands out, if one does.
std::string terminal_report(const Scenario& scenario, const Inputs& inputs, const Results& results);

}  // namespace vantage
