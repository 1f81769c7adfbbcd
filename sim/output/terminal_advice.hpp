#pragma once

#include "vantage/sim/setup/inputs.hpp"
#include "vantage/sim/study/results.hpp"

// What the terminal shows of one design.

namespace vantage {

/// Its sites, and the next ones to add.
std::string site_tables(const CaseResult& result, Space space, const DesignSpec& spec);

/// The error against the number of sites.
std::string curve_table(const Scenario& scenario, const Inputs& inputs, const Results& results,
                        const CaseResult& result);

}  // namespace vantage
