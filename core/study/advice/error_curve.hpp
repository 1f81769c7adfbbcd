#pragma once

#include <optional>
#include <vector>

#include "vantage/core/study/cases/results.hpp"
#include "vantage/core/study/cases/solver.hpp"

namespace vantage {

/// From one new site to well past the most that the cases have. The cases are of one noise level.
/// None if a design is too large or the prior is flat. Collective.
std::optional<ErrorCurve> error_curve(const ProblemBuilder& builder, const Evaluator& evaluator,
                                      const Model& model, const std::vector<Case*>& cases);

}  // namespace vantage
