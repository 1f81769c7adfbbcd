#include "vantage/core/design/bounds/spectral_bound.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/bounds/relaxed_model.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

InformationLimits information_limits(const Problem& problem, const RelaxedModel& model) {
  const ProblemVariable& own = model.variable;
  const Vector variance = own.precision.cwiseInverse();
  const Vector once = model.upper.cwiseMin(1);
  const Vector strengths =
      model.weights.cwiseProduct(weighted_squares(problem.candidates.rows(model.index), variance));
  InformationLimits limits{
      std::min(own.width(), max_new_sites(problem, once) + problem.existing.nodes.size()),
      knapsack_value(problem, strengths, model.upper) +
          std::max(0.0, (model.base.diagonal() - own.precision).dot(variance))};
  if (own.residual_error == 0) return limits;

  // Only the sites that are read lose their residuals.
  const auto errors_at = [&](const Candidates& nodes) -> Vector {
    return Vector::NullaryExpr(nodes.size(), [&](Index i) {
      return nodes.model(model.index, i).terms_of_arrived(0).residual_error;
    });
  };
  limits.removable_error = knapsack_value(problem, errors_at(problem.candidates), once) +
                           errors_at(problem.existing.nodes).sum();
  return limits;
}

}  // namespace

double spectral_bound(const Problem& problem) {
  if (objective_of(problem).convex() == nullptr) return -kInfinity;
  return objective_sum(problem, [&](Index v) { return spectral_bound(problem, v); });
}

double spectral_bound(const Problem& problem, Index variable) {
  if (problem.variables[variable].is_flat()) return -kInfinity;
  const RelaxedModel model(problem, variable);
  const double bound =
      model.objective.spectral_bound(model.variable, information_limits(problem, model));
  return bound - kRoundingSlack * std::abs(bound);
}

}  // namespace vantage
