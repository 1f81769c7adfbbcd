#include "vantage/core/design/methods.hpp"

#include <algorithm>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/error.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/design/bounds/sites/site_bound.hpp"
#include "vantage/core/design/bounds/spectral_bound.hpp"
#include "vantage/core/design/objective/packet_loss.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/design/problem/arguments.hpp"
#include "vantage/core/design/problem/counting.hpp"
#include "vantage/core/design/score.hpp"
#include "vantage/core/design/search/incremental_design.hpp"
#include "vantage/core/design/search/loss_search.hpp"
#include "vantage/core/design/search/rounding.hpp"

namespace vantage {

namespace {

Vector equal_weights(DesignContext& context) {
  return Vector::Ones(context.problem().candidates.size());
}

/// The sum of each variable's own design weights, scaled to the same total. Collective.
Vector pooled_weights(const Problem& problem, Vector (*weights_for)(const Problem&, Index)) {
  Vector sum = Vector::Zero(problem.candidates.size());
  for (Index v = 0; v < problem.variable_count(); ++v) {
    const Vector weights = weights_for(problem, v);
    sum += weights / positive_or(problem.comm.sum(weights.sum()), 1);
  }
  return sum;
}

Vector coherence_weights(DesignContext& context) {
  return pooled_weights(context.problem(), [](const Problem& problem, Index v) -> Vector {
    return problem.candidates.rows(v).rowwise().squaredNorm();
  });
}

Vector bayes_coherence_weights(DesignContext& context) {
  return pooled_weights(context.problem(), bayes_coherence);
}

Vector relaxed_weights(DesignContext& context) {
  Problem flat = context.problem();
  for (ProblemVariable& variable : flat.variables) variable.precision.setZero();
  return solve_relaxation(flat).readings;
}

Vector bayes_relaxed_weights(DesignContext& context) { return context.relaxation().readings; }

std::optional<Design> choose_greedily(DesignContext& context) {
  Problem problem = regularized(context.problem()).problem;
  Limits once = problem.limits;
  once.repeats = 1;
  problem = with_limits(std::move(problem), std::move(once));
  const IncrementalDesign design = greedy_design(problem);
  if (design.standing().shortfall > 0) return std::nullopt;
  return design_of_counts(context.problem(), design.counts());
}

std::optional<Design> choose_best(DesignContext& context) {
  const auto search = has_packet_loss(context.problem()) ? search_under_loss : search_best;
  auto result = search(context.problem(), context.guide(), context.options());
  if (!result.feasible) return std::nullopt;
  context.record_bound(result.bound);
  return std::move(result.design);
}

std::optional<Design> choose_given(DesignContext& context) { return context.given(); }

std::vector<Method> method_table() {
  return {
      Method{.name = "uniform",
             .choose = equal_weights,
             .abilities = {.rounds = true, .needs_prior = false}},
      Method{.name = "coherence", .choose = coherence_weights, .abilities = {.rounds = true}},
      Method{.name = "bayes_coherence",
             .bayesian = true,
             .choose = bayes_coherence_weights,
             .abilities = {.rounds = true}},
      Method{.name = "relaxation",
             .relaxes = true,
             .choose = relaxed_weights,
             .abilities = {.rounds = true}},
      Method{.name = "bayes_relaxation",
             .bayesian = true,
             .relaxes = true,
             .choose = bayes_relaxed_weights,
             .abilities = {.rounds = true}},
      Method{.name = "bayes_greedy",
             .bayesian = true,
             .choose = choose_greedily,
             .abilities = {.honours_constraints = true, .meets_target = true}},
      Method{.name = "best",
             .bayesian = true,
             .relaxes = true,
             .choose = choose_best,
             .abilities = {.honours_constraints = true,
                           .meets_target = true,
                           .aware_of_loss = true,
                           .uses_effort = true,
                           .recommended = true}},
      Method{.name = "given",
             .bayesian = true,
             .choose = choose_given,
             .abilities = {.honours_constraints = true,
                           .meets_target = true,
                           .takes_given = true,
                           .needs_prior = false}},
      Method{.name = "spectral_proxies",
             .choose = choose_by_spectral_proxies,
             .abilities = {.needs_prior = false, .needs_graph = true}},
      Method{.name = "disc_alignment",
             .choose = choose_by_disc_alignment,
             .abilities = {.needs_prior = false, .needs_graph = true}},
  };
}

/// Whether there are limits beyond a count of readings and the sites' caps. Collective.
bool has_constraints(const Problem& problem) {
  const Limits& limits = problem.limits;
  const bool has_costs = problem.comm.any(std::ranges::any_of(
      problem.candidates.sites, [](const Site& site) { return site.cost != 1; }));
  return has_costs || limits.spacing > 0 || limits.regions > 0 || limits.loads.uses;
}

/// Throws InputError unless the context has what the method works on. Collective.
void require_inputs(const Method& method, const DesignContext& context) {
  const Problem& problem = context.problem();
  const std::string name(method.name);
  if (method.abilities.needs_prior && problem.variables.empty() &&
      (method.abilities.rounds || !problem.custom_objective))
    throw InputError(name + " needs a problem with a prior");
  if (!method.abilities.honours_constraints && has_constraints(problem))
    throw InputError(name + " cannot honour costs, spacing, regions or loads");
  if (!method.abilities.needs_graph) return;
  const GraphOptions& options = context.graph();
  if (options.graph == nullptr) throw InputError(name + " needs a graph in its DesignContext");
  problem.comm.agree([&] {
    require_length("sites", problem.candidates.size(), options.graph->nodes.owned(),
                   "node of the graph on this rank");
    require_at_least({"proxy_order"}, options.proxy_order, 1);
    require_positive({"alignment.mu"}, options.alignment.mu);
    require_at_least({"alignment.hops"}, options.alignment.hops, 0);
  });
}

}  // namespace

DesignContext::DesignContext(const Problem& problem, SearchOptions options,
                             std::optional<Design> given, GraphOptions graph)
    : problem_(problem), options_(options), given_(std::move(given)), graph_(std::move(graph)) {
  require_non_negative({"options.effort"}, options.effort);
  if (given_) require_fits(problem, *given_);
}

const Design& DesignContext::given() const {
  if (!given_) throw InputError("the method given needs a design in its DesignContext");
  return *given_;
}

const Relaxation& DesignContext::relaxation() {
  if (!relaxation_) relaxation_ = solve_relaxation(problem_);
  return *relaxation_;
}

const Relaxation& DesignContext::guide() {
  if (!std::exchange(tried_spreading_, true)) spread_ = spread_relaxation(problem_);
  return spread_ ? *spread_ : relaxation();
}

std::optional<double> DesignContext::relaxation_efficiency() const {
  const auto& known = relaxation_ ? relaxation_ : spread_;
  if (!known || problem_.variable_count() != 1) return std::nullopt;
  return efficiency(problem_, known->objective, known->bound);
}

double DesignContext::bound(bool tight) {
  if (!cheap_bound_) cheap_bound_ = tight ? spectral_bound(problem_) : one_pass_bound(problem_);
  // Branch and bound has tried this already, if it has proven anything.
  if (tight && !std::exchange(tried_site_bounds_, true) && proven_ == -kInfinity) {
    double best = kInfinity;
    for (const Design& design : designs_) best = std::min(best, exact_cost(problem_, design));
    const double proven = std::isfinite(best) ? efficiency(problem_, best, guide().bound) : 0;
    proven_ = best_site_bound(problem_, options_.effort, problem_.comm.min(proven));
  }
  return std::max({objective_of(problem_).min_value(), proven_, *cheap_bound_,
                   tight ? guide().bound : -kInfinity});
}

std::optional<Design> choose_by_spectral_proxies(DesignContext& context) {
  return spectral_proxies_design(context.problem(), context.graph(), context.findings());
}

std::optional<Design> choose_by_disc_alignment(DesignContext& context) {
  return disc_alignment_design(context.problem(), context.graph(), context.findings());
}

std::span<const Method> design_methods() {
  static const auto kMethods = method_table();
  return kMethods;
}

const Method* find_method(std::string_view name) {
  const auto methods = design_methods();
  const auto found = std::ranges::find(methods, name, &Method::name);
  return found == methods.end() ? nullptr : &*found;
}

Proposal propose(const Method& method, DesignContext& context) {
  const Problem& problem = context.problem();
  require_inputs(method, context);
  context.findings() = {};
  if (!method.abilities.takes_given && plainly_infeasible(problem)) return {};
  Proposal proposal;
  Choice choice = method.choose(context);
  if (const auto* weights = std::get_if<Vector>(&choice)) {
    if (has_constraints(problem))
      throw InputError(
          std::string(method.name) +
          " gives shares to round, which cannot honour costs, spacing, regions or loads");
    const Vector& expected = proposal.expected.emplace(capped_readings(problem, *weights));
    const SearchOptions& options = context.options();
    proposal.design = design_of(
        problem, Rounding::of(problem, expected, options.rounding)->draw(options.seed, 0));
  } else {
    proposal.design = std::get<0>(std::move(choice));
  }
  if (proposal.design) context.record_design(*proposal.design);
  return proposal;
}

}  // namespace vantage
