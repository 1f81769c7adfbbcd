#include "vantage/core/design/objective/regularized.hpp"

#include <algorithm>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// The most that one reading may outweigh the prior by: updates then keep about half their digits.
constexpr double kLargestRatio = 1e7;
/// The most readings at one site, for each that the budget buys at the dearest.
constexpr double kLargestRepeatRatio = 1e4;

/// The largest weight × Σ_k scales_k u_k² of a first reading anywhere.
double strongest_reading(const Problem& problem, const Vector& scales) {
  const Vector lengths = weighted_squares(*problem.candidates.rows, scales);
  double strongest = 0;
  for (Index i = 0; i < lengths.size(); ++i) {
    strongest =
        std::max(strongest, problem.candidates.sites[i].terms_of_arrived(1).weight * lengths[i]);
  }
  return problem.comm.max(strongest);
}

Regularized with_tame_prior(Problem problem, const OpenCosts& costs) {
  const double readings = costs.readings_for(problem.limits.budget) +
                          static_cast<double>(problem.existing.nodes.size());
  Vector precision = floored_precision(problem);
  const bool floors = precision == problem.precision || problem.is_flat() ||
                      readings >= static_cast<double>(problem.width());
  if (!floors) {
    const double ratio = strongest_reading(problem, problem.precision.cwiseInverse());
    precision = problem.precision * std::max(1.0, 10 * ratio / kLargestRatio);
  }
  return {with_precision(std::move(problem), std::move(precision)), floors};
}

}  // namespace

Vector floored_precision(const Problem& problem) {
  const double strongest = strongest_reading(problem, Vector::Ones(problem.width()));
  const double floor = strongest / static_cast<double>(problem.width()) / kLargestRatio;
  return problem.precision.cwiseMax(problem.is_flat() ? positive_or(floor, 1) : floor);
}

Regularized regularized(Problem problem) {
  const OpenCosts costs = open_costs(problem);
  for (Problem& layer : problem.layers) layer = with_tame_prior(std::move(layer), costs).problem;
  Limits limits = problem.limits;
  Regularized tame = with_tame_prior(std::move(problem), costs);
  const double most = kLargestRepeatRatio * std::max(1.0, limits.budget / costs.dearest);
  if (std::min(limits.budget / costs.cheapest, static_cast<double>(limits.repeats)) <= most)
    return tame;
  limits.most_new_readings = static_cast<Index>(most);
  return {with_limits(std::move(tame.problem), std::move(limits)), false};
}

}  // namespace vantage
