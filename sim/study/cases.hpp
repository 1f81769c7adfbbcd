#pragma once

#include "vantage/sim/study/results.hpp"
#include "vantage/sim/study/stages.hpp"

namespace vantage {

/// Designs and scores every case: for each budget, each noise variance, each method. Collective.
Results run_cases(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
                  StageClock& clock, Log& log);

}  // namespace vantage
