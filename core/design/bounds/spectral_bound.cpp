#include "vantage/core/design/bounds/spectral_bound.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/bounds/relaxed_model.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

InformationLimits information_limits(const Problem& problem) {
  const RelaxedModel model(problem);
  const Vector variance = problem.precision.cwiseInverse();
  const Vector once = model.upper.cwiseMin(1);
  const Vector strengths =
      model.weights.cwiseProduct(weighted_squares(*problem.candidates.rows, variance));
  InformationLimits limits{
      std::min(problem.width(), most_new_sites(problem, once) + problem.existing.nodes.size()),
      knapsack_value(problem, strengths, model.upper) +
          std::max(0.0, (model.base.diagonal() - problem.precision).dot(variance))};
  if (problem.residual_error() == 0) return limits;

  // Only the sites that are read lose their residuals.
  const auto& sites = problem.candidates.sites;
  Vector errors(once.size());
  for (Index i = 0; i < once.size(); ++i) errors[i] = sites[i].target * sites[i].residual;
  limits.removable_error = knapsack_value(problem, errors, once);
  for (const Site& site : problem.existing.nodes.sites)
    limits.removable_error += site.target * site.residual;
  return limits;
}

}  // namespace

double spectral_bound(const Problem& problem) {
  if (problem.is_flat()) return -kInfinity;
  const double bound = problem.objective().spectral_bound(problem, information_limits(problem));
  return bound - kRoundingSlack * std::abs(bound);
}

}  // namespace vantage
