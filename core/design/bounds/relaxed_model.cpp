#include "vantage/core/design/bounds/relaxed_model.hpp"

#include <algorithm>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

struct RelaxedSite {
  double weight;
  double credit;
  double upper;
};

/// `prior_variance` is that of the site's row of the factor.
RelaxedSite relax_site(const Problem& problem, const SiteModel& site, Index cap,
                       double prior_variance) {
  const double weight = site.delivery * site.terms_of_arrived(1).weight;
  const double unaveraged = site.residual + site.common_noise;
  RelaxedSite relaxed{weight, 0, static_cast<double>(cap)};
  if (unaveraged == 0 || weight == 0) return relaxed;
  relaxed.upper = std::min(relaxed.upper, std::max(1.0, 1 / (unaveraged * weight)));
  if (objective_of(problem.criterion).is_error()) {
    // Readings lower their own node's error by (1 - g²) uᵀ Σ_B u + (1 - g) residual. The variance
    // in that is at most 1 / weight, and at most the prior's.
    const double learned = site.residual / (site.noise + unaveraged);
    relaxed.credit = site.delivery * site.target *
                     std::min(2 * site.residual, learned * (2 * prior_variance + site.residual));
  }
  return relaxed;
}

struct KnapsackItem {
  double worth;  ///< value per cost
  double cost;   ///< of all of it
};

/// The best items, in order, until they cost the budget.
std::vector<KnapsackItem> best_items(std::vector<KnapsackItem> items, double budget) {
  std::ranges::make_heap(items, {}, &KnapsackItem::worth);
  std::vector<KnapsackItem> taken;
  for (double cost = 0; cost < budget && !items.empty(); items.pop_back()) {
    std::ranges::pop_heap(items, {}, &KnapsackItem::worth);
    taken.push_back(items.back());
    cost += items.back().cost;
  }
  return taken;
}

}  // namespace

RelaxedModel::RelaxedModel(const Problem& problem, Index v)
    : index(v),
      variable(problem.variables[v]),
      objective(*objective_of(problem).convex()),
      weights(problem.candidates.size()),
      credits(weights.size()),
      upper(weights.size()) {
  const Vector precision = variable.is_flat() ? floored_precision(problem, v) : variable.precision;
  const Vector variance = precision.cwiseInverse();
  const Vector variances = variable.residual_error > 0
                               ? weighted_squares(problem.candidates.rows(v), variance)
                               : Vector::Zero(weights.size());
  for (Index i = 0; i < weights.size(); ++i) {
    const auto relaxed = relax_site(problem, problem.candidates.model(v, i),
                                    problem.candidates.sites[i].cap, variances[i]);
    weights[i] = relaxed.weight;
    credits[i] = relaxed.credit;
    upper[i] = relaxed.upper;
  }

  const Candidates& existing = problem.existing.nodes;
  const Vector existing_variances = weighted_squares(existing.rows(v), variance);
  Vector existing_weights(existing.size());
  if (objective_of(problem.criterion).is_error()) offset = variable.residual_error;
  for (Index k = 0; k < existing.size(); ++k) {
    const Site& site = existing.sites[k];
    existing_weights[k] = existing.model(v, k).terms(site.existing).weight;
    offset -= static_cast<double>(site.existing) *
              relax_site(problem, existing.model(v, k), site.cap, existing_variances[k]).credit;
  }
  base = weighted_gram({}, existing.rows(v), existing_weights);
  base.diagonal() += precision;
}

Relaxation certify(const Problem& problem, const RelaxedModel& model, Vector readings,
                   const std::vector<Cut>& cuts, const Vector& multipliers, double known,
                   const Matrix& dual) {
  constexpr double kInverseRounding = 1e-10;  // of the objective, given up so that the bound holds
  const auto& comm = problem.comm;
  const RowMatrix& rows = problem.candidates.rows(model.index);
  const Tangent tangent = model.objective.tangent(
      model.variable, model.base + weighted_gram(comm, rows, readings.cwiseProduct(model.weights)),
      dual);
  const Vector gains =
      model.weights.cwiseProduct(quadratic_forms(rows, tangent.slope)) + model.credits;
  Vector reduced = gains - cut_prices(problem.limits, cuts, multipliers, problem.candidates);
  const double objective = tangent.objective + model.offset - comm.sum(model.credits.dot(readings));
  double reachable = knapsack_value(problem, reduced, model.upper);
  for (Index c = 0; c < count_of(cuts); ++c) reachable += multipliers[c] * cuts[c].limit;
  const double bound = objective - tangent.looseness + comm.sum(gains.dot(readings)) - reachable -
                       kInverseRounding * std::abs(tangent.objective);
  for (Index i = 0; i < gains.size(); ++i)
    reduced[i] = model.upper[i] > 0 ? reduced[i] / problem.price(problem.candidates.sites[i]) : 0;
  // The maxima keep all ranks' decisions alike.
  return {std::move(readings), std::move(reduced), comm.max(objective),
          comm.max(std::max(known, bound))};
}

double relative_gap(const RelaxedModel& model, const Relaxation& relaxation) {
  return (relaxation.objective - relaxation.bound) /
         positive_or(model.objective.gap_scale(relaxation.objective,
                                               static_cast<double>(model.variable.width())));
}

double knapsack_value(const Problem& problem, const Vector& values, const Vector& upper) {
  const double budget = problem.limits.budget;
  std::vector<KnapsackItem> items;
  double free_value = 0;
  double enough = 0;  // the best worth of an item that fills the budget alone
  for (Index i = 0; i < values.size(); ++i) {
    const double cost = problem.candidates.sites[i].cost;
    if (cost == 0) free_value += std::max(values[i], 0.0) * upper[i];
    if (cost == 0 || upper[i] <= 0 || !(values[i] / cost > enough)) continue;
    items.push_back({values[i] / cost, upper[i] * cost});
    if (items.back().cost >= budget) enough = items.back().worth;
  }
  double value = problem.comm.sum(free_value);
  double left = budget;
  for (const KnapsackItem& item :
       best_items(problem.comm.gather(best_items(std::move(items), budget)), budget)) {
    value += item.worth * std::min(left, item.cost);
    left -= item.cost;
  }
  return value;
}

Index max_new_sites(const Problem& problem, const Vector& open) {
  constexpr double kCountSlack = 1e-9;  // so that rounding cannot take a whole count below itself
  return static_cast<Index>(knapsack_value(problem, Vector::Ones(open.size()), open) *
                            (1 + kCountSlack));
}

}  // namespace vantage
