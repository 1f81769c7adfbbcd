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
  return certify(problem, model,
                 spread_budget(problem, model, bayes_coherence(problem, model.index)));
}

/// Titterington's algorithm. It converges slowly, but needs no matrix over the sites.
Relaxation solve_multiplicatively(const Problem& problem, const RelaxedModel& model) {
  constexpr int kMaxMultiplications = 300;
  constexpr double kGoal = 5e-4;  // below what an efficiency is printed to
  auto relaxation = at_coherence(problem, model);
  for (int step = 0; step < kMaxMultiplications && relative_gap(model, relaxation) > kGoal;
       ++step) {
    const Vector weights = relaxation.readings.cwiseProduct(
        model.objective.multiplicative_step(relaxation.reduced_gradient));
    relaxation =
        certify(problem, model, spread_budget(problem, model, weights), {}, {}, relaxation.bound);
  }
  return relaxation;
}

/// About how many sites it takes to use up the budget.
double min_support(const Problem& problem, const RelaxedModel& model) {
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
  const double fraction = full_cost > problem.limits.budget ? problem.limits.budget / full_cost : 1;
  free_sites = comm.sum(free_sites);
  return free_sites + fraction * comm.sum(paid_sites);
}

Relaxation relax_variable(const Problem& problem, Index variable) {
  // An interior point leaves a trace, below this fraction of the most, on every member of the set.
  constexpr double kTraceFraction = 1e-4;
  const RelaxedModel model(problem, variable);
  const double min_sites = min_support(problem, model);
  if (min_sites > kLargestSupport) return solve_multiplicatively(problem, model);
  auto relaxation = solve_on_working_set(problem, model, std::llround(min_sites),
                                         [&] { return at_coherence(problem, model); });
  Vector& readings = relaxation.readings;
  const double trace =
      kTraceFraction * problem.comm.max(readings.size() > 0 ? readings.maxCoeff() : 0);
  readings = (readings.array() < trace).select(0, readings);
  return relaxation;
}

std::optional<Relaxation> spread_for_variable(const Problem& problem, Index variable) {
  constexpr Index kStretches = 400;
  const ProblemVariable& own = problem.variables[variable];
  if (own.residual_variance == 0 || own.is_flat() || problem.nodes <= kStretches)
    return std::nullopt;
  const RelaxedModel model(problem, variable);
  const Vector strengths =
      (model.upper.array() > 0)
          .select(model.weights.cwiseProduct(bayes_coherence(problem, variable)), 0);
  const auto chosen = best_per_stretch(problem, strengths, kStretches);
  if (count_of(chosen) < kStretches / 4) return std::nullopt;
  Vector weights = Vector::Zero(strengths.size());
  weights(local_indices(chosen)).setOnes();
  Relaxation spread = certify(problem, model, spread_budget(problem, model, weights));
  if (!problem.comm.any(spread.objective < spectral_bound(problem, variable))) return std::nullopt;
  return spread;
}

/// The relaxation of all variables from each one's own; none if one has none.
template <class Relax>
std::optional<Relaxation> joint_relaxation(const Problem& problem, const Relax& relax) {
  const Vector zeros = Vector::Zero(problem.candidates.size());
  if (objective_of(problem).convex() == nullptr) return Relaxation{zeros, zeros};
  Relaxation sum{zeros, zeros, 0, 0};
  for (Index v = 0; v < problem.variable_count(); ++v) {
    const std::optional<Relaxation> own = relax(problem, v);
    if (!own) return std::nullopt;
    const double weight = problem.variables[v].objective_weight;
    sum.readings += own->readings / static_cast<double>(problem.variable_count());
    sum.reduced_gradient += weight * own->reduced_gradient;
    sum.objective += weight * own->objective;
    sum.bound += weight * own->bound;
  }
  return sum;
}

}  // namespace

Relaxation solve_relaxation(const Problem& problem) {
  return joint_relaxation(problem, relax_variable).value();
}

std::optional<Relaxation> spread_relaxation(const Problem& problem) {
  const Limits& limits = problem.limits;
  if (limits.spacing > 0 || limits.regions > 0 || limits.loads.uses) return std::nullopt;
  return joint_relaxation(problem, spread_for_variable);
}

double one_pass_bound(const Problem& problem) {
  if (objective_of(problem).convex() == nullptr) return -kInfinity;
  return objective_sum(problem, [&](Index v) {
    const double spectral = spectral_bound(problem, v);
    return std::max(spectral, at_coherence(problem, RelaxedModel(problem, v)).bound);
  });
}

Vector bayes_coherence(const Problem& problem, Index variable) {
  const ProblemVariable& own = problem.variables[variable];
  return weighted_squares(
      problem.candidates.rows(variable),
      own.is_flat() ? Vector::Ones(own.width()) : Vector(own.precision.cwiseInverse()));
}

}  // namespace vantage
