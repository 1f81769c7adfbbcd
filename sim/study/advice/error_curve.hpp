#pragma once

#include "vantage/sim/study/planner.hpp"
#include "vantage/sim/study/results.hpp"

namespace vantage {

/// From one new site to well past the most that the cases have, when every reading arrives. The
/// cases are of one noise level. It is cross-validated as they are, if they are. None if a design
/// is too large or the prior is flat. Collective.
std::optional<ErrorCurve> error_curve(const Planner& planner, const Inputs& inputs,
                                      const FittedModel& model,
                                      const std::vector<const CaseResult*>& cases);

}  // namespace vantage
