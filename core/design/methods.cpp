#include "vantage/core/design/methods.hpp"

#include <algorithm>

#include "vantage/core/base/error.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/design/bounds/sites/site_bound.hpp"
#include "vantage/core/design/bounds/spectral_bound.hpp"
#include "vantage/core/design/constraints/counting.hpp"
#include "vantage/core/design/layers.hpp"
#include "vantage/core/design/methods/incremental_design.hpp"
#include "vantage/core/design/methods/loss_search.hpp"
#include "vantage/core/design/methods/rounding.hpp"
#include "vantage/core/design/objective/packet_loss.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

Vector equal_shares(DesignContext& context) {
  return Vector::Ones(context.problem().candidates.size());
}

Vector coherence_shares(DesignContext& context) {
  return context.problem().candidates.rows->rowwise().squaredNorm();
}

Vector bayes_coherence_shares(DesignContext& context) {
  const Problem& problem = context.problem();
  if (problem.is_flat()) return coherence_shares(context);
  return weighted_squares(*problem.candidates.rows, problem.precision.cwiseInverse());
}

Vector relaxed_shares(DesignContext& context) {
  const Problem& problem = context.problem();
  return solve_relaxation(with_precision(problem, Vector::Zero(problem.width()))).readings;
}

Vector bayes_relaxed_shares(DesignContext& context) { return context.relaxation().readings; }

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

/// For several fields, the sum over the layers of a function of each by itself, times its weight.
double summed_over_layers(const Problem& problem, const std::function<double(const Problem&)>& of) {
  if (problem.layers.empty()) return of(problem);
  const auto layers = layers_of(problem);
  const auto fields = separated(problem);
  double sum = 0;
  for (std::size_t v = 0; v < fields.size(); ++v) sum += layers[v]->weight * of(fields[v]);
  return sum;
}

/// For several fields, the mean of their own fractional designs, which is within the limits. No
/// design serves all of them better than each one's own serves it, so the bounds add up.
Relaxation relax_layers(const Problem& problem) {
  if (problem.layers.empty()) return solve_relaxation(problem);
  const auto layers = layers_of(problem);
  const auto fields = separated(problem);
  const Vector zeros = Vector::Zero(problem.candidates.size());
  Relaxation sum{zeros, zeros, kInfinity, 0};
  for (std::size_t v = 0; v < fields.size(); ++v) {
    const Relaxation own = solve_relaxation(fields[v]);
    sum.readings += own.readings / static_cast<double>(fields.size());
    sum.appeal += layers[v]->weight * own.reduced_gradient();
    sum.bound += layers[v]->weight * own.bound;
  }
  return sum;
}

/// For several fields, the mean of their own shares.
Vector shares_by(const Method& method, DesignContext& context) {
  const Problem& problem = context.problem();
  if (problem.layers.empty()) return method.shares(context);
  Vector sum = Vector::Zero(problem.candidates.size());
  for (const Problem& field : separated(problem)) {
    DesignContext own(field, context.options());
    const Vector shares = method.shares(own);
    sum += shares / positive_or(problem.comm.sum(shares.sum()), 1);
  }
  return sum;
}

constexpr std::array kMethods{
    Method{.name = "uniform", .shares = equal_shares, .abilities = {.needs_prior = false}},
    Method{.name = "coherence", .shares = coherence_shares},
    Method{.name = "bayes_coherence", .bayesian = true, .shares = bayes_coherence_shares},
    Method{.name = "relaxation", .relaxes = true, .shares = relaxed_shares},
    Method{.name = "bayes_relaxation",
           .bayesian = true,
           .relaxes = true,
           .shares = bayes_relaxed_shares},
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
           .abilities = {.honours_constraints = true, .takes_given = true, .needs_prior = false}},
    // Those that need a graph come last.
    Method{.name = "spectral_proxies",
           .choose = choose_by_spectral_proxies,
           .abilities = {.needs_prior = false, .needs_graph = true}},
    Method{.name = "disc_alignment",
           .choose = choose_by_disc_alignment,
           .abilities = {.needs_prior = false, .needs_graph = true}},
};

}  // namespace

const Relaxation& DesignContext::relaxation() {
  if (!relaxation_) relaxation_ = relax_layers(problem_);
  return *relaxation_;
}

const Relaxation& DesignContext::guide() {
  if (!std::exchange(tried_spreading_, true) && problem_.layers.empty())
    spread_ = spread_relaxation(problem_);
  return spread_ ? *spread_ : relaxation();
}

std::optional<double> DesignContext::relaxation_efficiency() const {
  const auto& known = relaxation_ ? relaxation_ : spread_;
  if (!known || !problem_.layers.empty()) return std::nullopt;
  return efficiency(problem_, known->objective(), known->bound);
}

double DesignContext::bound(bool tight) {
  if (!cheap_bound_) {
    cheap_bound_ = summed_over_layers(problem_, [tight](const Problem& field) {
      return std::max(spectral_bound(field), tight ? -kInfinity : one_pass_bound(field));
    });
  }
  // Branch and bound has tried this already, if it has proven anything.
  if (tight && !std::exchange(tried_site_bounds_, true) && proven_ == -kInfinity) {
    double least = kInfinity;
    for (const Design& design : designs_)
      least = std::min(least, exact_objective(problem_, design));
    const double proven = std::isfinite(least) ? efficiency(problem_, least, guide().bound) : 0;
    proven_ = best_site_bound(problem_, options_.effort, problem_.comm.min(proven));
  }
  return std::max(
      {problem_.objective().least(), proven_, *cheap_bound_, tight ? guide().bound : -kInfinity});
}

std::span<const Method> design_methods() {
  return {kMethods.begin(), std::ranges::find_if(kMethods, [](const Method& method) {
            return method.abilities.needs_graph;
          })};
}

std::span<const Method> all_design_methods() { return kMethods; }

const Method* find_method(std::string_view name) {
  const auto* found = std::ranges::find(kMethods, name, &Method::name);
  return found == kMethods.end() ? nullptr : found;
}

Proposal propose(const Method& method, DesignContext& context) {
  const Problem& problem = context.problem();
  if (method.abilities.needs_graph && context.graph().graph == nullptr)
    throw InputError(std::string(method.name) + " needs a graph in its DesignContext");
  context.findings() = {};
  if (!method.abilities.takes_given && plainly_infeasible(problem)) return {};
  Proposal proposal;
  if (method.rounds()) {
    const Vector& expected =
        proposal.expected.emplace(capped_readings(problem, shares_by(method, context)));
    proposal.design =
        design_of(problem, Rounding(problem, expected).draw(context.options().seed, 0));
  } else {
    proposal.design = method.choose(context);
  }
  if (proposal.design) context.record_design(*proposal.design);
  return proposal;
}

}  // namespace vantage
