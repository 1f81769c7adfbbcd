#include "vantage/core/design/objective/regularized.hpp"

#include <algorithm>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// The most that one reading may outweigh the prior by: updates then keep about half their digits.
constexpr double kLargestRatio = 1e7;
/// The most readings at one site, for each that the budget buys at the most expensive.
constexpr double kLargestRepeatRatio = 1e4;

/// The largest weight × Σ_k scales_k u_k² of a first reading anywhere.
double strongest_reading(const Problem& problem, Index variable, const Vector& scales) {
  const Vector lengths = weighted_squares(problem.candidates.rows(variable), scales);
  double strongest = 0;
  for (Index i = 0; i < lengths.size(); ++i) {
    strongest = std::max(
        strongest, problem.candidates.model(variable, i).terms_of_arrived(1).weight * lengths[i]);
  }
  return problem.comm.max(strongest);
}

/// A variable's common noise, raised at the sites whose first reading outweighs the prior by more
/// than `max_ratio`.
Vector noise_for_ratio(const Problem& problem, Index variable, double max_ratio) {
  const Vector variances = weighted_squares(problem.candidates.rows(variable),
                                            problem.variables[variable].precision.cwiseInverse());
  return Vector::NullaryExpr(variances.size(), [&](Index i) {
    const SiteModel site = problem.candidates.model(variable, i);
    return std::max(site.common_noise, variances[i] / max_ratio - site.noise - site.residual);
  });
}

/// Limits how far a reading can outweigh a variable's prior. Returns whether bounds still hold.
/// Collective.
bool regularize_prior(Problem& problem, Index variable, const OpenCosts& costs) {
  ProblemVariable& own = problem.variables[variable];
  const double readings = costs.readings_for(problem.limits.budget) +
                          static_cast<double>(problem.existing.nodes.size());
  Vector floored = floored_precision(problem, variable);
  if (floored == own.precision || own.is_flat() || readings >= static_cast<double>(own.width())) {
    own.precision = std::move(floored);
    return true;
  }
  const double ratio = strongest_reading(problem, variable, own.precision.cwiseInverse());
  constexpr double kAimedRatio = kLargestRatio / 10;
  if (ratio <= kAimedRatio) return true;
  // Scaling the prior would give its residuals too much of the error, at every node.
  if (own.residual_variance > 0 && problem.criterion == Criterion::A) {
    Vector noise = noise_for_ratio(problem, variable, kAimedRatio / 2);
    problem = with_common_noise(std::move(problem), variable, std::move(noise));
  } else {
    own.precision *= ratio / kAimedRatio;
  }
  return false;
}

}  // namespace

Vector floored_precision(const Problem& problem, Index variable) {
  const ProblemVariable& own = problem.variables[variable];
  const double strongest = strongest_reading(problem, variable, Vector::Ones(own.width()));
  const double floor = strongest / static_cast<double>(own.width()) / kLargestRatio;
  return own.precision.cwiseMax(own.is_flat() ? positive_or(floor, 1) : floor);
}

Regularized regularized(Problem problem) {
  const OpenCosts costs = open_costs(problem);
  bool bounds_hold = true;
  for (Index v = 0; v < problem.variable_count(); ++v)
    bounds_hold = regularize_prior(problem, v, costs) && bounds_hold;
  Limits limits = problem.limits;
  const double max_readings = kLargestRepeatRatio * std::max(1.0, limits.budget / costs.max_cost);
  if (std::min(limits.budget / costs.min_cost, static_cast<double>(limits.repeats)) <= max_readings)
    return {std::move(problem), bounds_hold};
  limits.max_new_readings = static_cast<Index>(max_readings);
  return {with_limits(std::move(problem), std::move(limits)), false};
}

}  // namespace vantage
