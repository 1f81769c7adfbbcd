#pragma once

#include "vantage/sim/study/planner.hpp"
#include "vantage/sim/study/results.hpp"

namespace vantage {

/// Warns of what a reader of the results might otherwise miss. It does not communicate.
void warn_of_caveats(const Planner& planner, const Inputs& inputs, const FittedModel& model,
                     const Results& results, Log& log);

}  // namespace vantage
