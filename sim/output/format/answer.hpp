#pragma once

#include "vantage/sim/setup/inputs.hpp"
#include "vantage/sim/study/results.hpp"

// A study in words, for the report, the terminal and summary.json alike.

namespace vantage {

/// output.title; or else the variables and the file that they came from, or the scenario's name.
std::string title_of(const Scenario& scenario, const Inputs& inputs);

/// Empty if nothing says.
std::string unit_of(const Scenario& scenario, const Variable& variable);

/// One sentence: how many sites, and the error to expect of them in the readings' units.
std::string answer_text(const Scenario& scenario, const Inputs& inputs, const Results& results,
                        const CaseResult& result);

}  // namespace vantage
