#pragma once

#include "vantage/sim/study/fitted_model.hpp"
#include "vantage/sim/study/results.hpp"
#include "vantage/sim/study/stages.hpp"

namespace vantage {

/// Throws InputError for limits that can be refused before there is a prior. Collective.
void check_limits(const Scenario& scenario, const Inputs& inputs, Log& log);

/// The library's study of a scenario, with the simulated trials and the radio network's figures.
/// Collective.
Results run_cases(const Scenario& scenario, const Inputs& inputs, const FittedModel& fitted,
                  Index first_case, StageClock& clock, Log& log);

}  // namespace vantage
