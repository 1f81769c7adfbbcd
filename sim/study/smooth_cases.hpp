#pragma once

#include "vantage/sim/study/results.hpp"
#include "vantage/sim/study/stages.hpp"

namespace vantage {

/// The cases of a scenario with no prior, which are scored by the smoothness estimate. Collective.
Results run_smooth_cases(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
                         StageClock& clock, Log& log);

}  // namespace vantage
