#include "vantage/core/design/bounds/relaxation.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/bounds/spectral_bound.hpp"
#include "vantage/core/design/bounds/working_set.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/parallel/select.hpp"
#include "vantage/core/parallel/shares.hpp"

namespace vantage {

namespace {

/// A design that must spread over more sites than this is found by multiplicative steps.
constexpr double kLargestSupport = 1200;

/// Readings in proportion to the weights that use up the budget, or reach `upper`.
Vector spread_budget(const Problem& problem, const RelaxedModel& model, const Vector& weights) {
  Vector costs(weights.size());
  for (Index i = 0; i < costs.size(); ++i) costs[i] = problem.candidates.sites[i].cost;
  const Vector spent = share_out(problem.comm, problem.limits.budget, weights.cwiseProduct(costs),
                                 model.upper.cwiseProduct(costs));
  return (costs.array() > 0).select(spent.cwiseQuotient(costs), model.upper);
}

Relaxation at_coherence(const Problem& problem, const RelaxedModel& model) {
  const Vector variances =
      problem.is_flat() ? Vector::Ones(problem.width()) : Vector(problem.precision.cwiseInverse());
  return certify(
      problem, model,
      spread_budget(problem, model, weighted_squares(*problem.candidates.rows, variances)));
}

/// Titterington's algorithm. It converges slowly, but needs no matrix over the sites.
Relaxation solve_multiplicatively(const Problem& problem, const RelaxedModel& model) {
  constexpr int kMaxMultiplications = 300;
  constexpr double kGoal = 5e-4;  // below what an efficiency is printed to
  auto relaxation = at_coherence(problem, model);
  for (int step = 0; step < kMaxMultiplications && relative_gap(problem, relaxation) > kGoal;
       ++step) {
    const Vector weights = relaxation.readings.cwiseProduct(
        problem.objective().multiplicative_step(relaxation.reduced_gradient()));
    relaxation =
        certify(problem, model, spread_budget(problem, model, weights), {}, {}, relaxation.bound);
  }
  return relaxation;
}

/// About how many sites it takes to use up the budget.
double least_support(const Problem& problem, const RelaxedModel& model) {
  double free_sites = 0;
  double paid_sites = 0;
  double full_cost = 0;
  for (Index i = 0; i < model.upper.size(); ++i) {
    const double cost = problem.candidates.sites[i].cost;
    if (model.upper[i] > 0) ++(cost > 0 ? paid_sites : free_sites);
    full_cost += model.upper[i] * cost;
  }
  const auto& comm = problem.comm;
  full_cost = comm.sum(full_cost);
  const double share = full_cost > problem.limits.budget ? problem.limits.budget / full_cost : 1;
  free_sites = comm.sum(free_sites);
  return free_sites + share * comm.sum(paid_sites);
}

}  // namespace

Relaxation solve_relaxation(const Problem& problem) {
  // An interior point leaves a trace, below this share of the most, on every member of the set.
  constexpr double kTraceShare = 1e-4;
  const RelaxedModel model(problem);
  const double least_sites = least_support(problem, model);
  if (least_sites > kLargestSupport) return solve_multiplicatively(problem, model);
  auto relaxation = solve_on_working_set(problem, model, std::llround(least_sites),
                                         [&] { return at_coherence(problem, model); });
  Vector& readings = relaxation.readings;
  const double trace =
      kTraceShare * problem.comm.max(readings.size() > 0 ? readings.maxCoeff() : 0);
  readings = (readings.array() < trace).select(0, readings);
  return relaxation;
}

std::optional<Relaxation> spread_relaxation(const Problem& problem) {
  constexpr Index kStretches = 400;
  const Limits& limits = problem.limits;
  if (problem.residual_variance() == 0 || problem.is_flat() || problem.nodes <= kStretches ||
      limits.spacing > 0 || limits.regions > 0 || limits.loads.uses)
    return std::nullopt;
  const RelaxedModel model(problem);
  const Vector strengths =
      (model.upper.array() > 0)
          .select(model.weights.cwiseProduct(
                      weighted_squares(*problem.candidates.rows, problem.precision.cwiseInverse())),
                  0);
  const auto chosen = best_per_stretch(problem, strengths, kStretches);
  if (count_of(chosen) < kStretches / 4) return std::nullopt;
  Vector weights = Vector::Zero(strengths.size());
  weights(local_indices(chosen)).setOnes();
  Relaxation spread = certify(problem, model, spread_budget(problem, model, weights));
  if (!problem.comm.any(spread.objective() < spectral_bound(problem))) return std::nullopt;
  return spread;
}

double one_pass_bound(const Problem& problem) {
  return at_coherence(problem, RelaxedModel(problem)).bound;
}

}  // namespace vantage
