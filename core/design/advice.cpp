#include "vantage/core/design/advice.hpp"

#include <algorithm>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/indices.hpp"
#include "vantage/core/design/objective/design_posterior.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/design/score.hpp"
#include "vantage/core/design/search/incremental_design.hpp"
#include "vantage/core/parallel/select.hpp"
#include "vantage/core/parallel/tasks.hpp"

namespace vantage {

namespace {

/// What losing each of a design's nodes adds to one variable's error. Collective.
std::vector<double> errors_if_lost(const Problem& problem, Index variable, const Design& design) {
  // Below this growth the site alone holds up some direction, and a downdate loses its digits.
  constexpr double kMinSafeGrowth = 1e-4;
  const auto error_of = [&](const Design& some) {
    const auto score = score_variable(problem, some, variable);
    return score ? score->weighted_error : kInfinity;
  };
  const double error = error_of(design);
  const Problem bare = narrowed(problem, {});
  const auto posterior = cheapest_posterior(bare, variable, design, true);
  posterior->refresh();
  const auto& comm = problem.comm;
  std::vector<double> added(design.nodes.size(), 0.0);
  for (Index k = comm.rank(); k < design.nodes.size(); k += comm.size()) {
    const SiteTerms change = design.nodes.model(variable, k).change(design.readings[k], 0);
    const Pivot pivot = posterior->pivot(design.nodes, k);
    if (1 + change.weight * pivot.variance > kMinSafeGrowth) {
      added[k] = std::max(0.0, -error_gain(pivot, change));
      continue;
    }
    Design without = design;
    without.readings[k] = 0;
    added[k] = std::max(0.0, error_of(without) - error);
  }
  comm.sum_each(added);
  return added;
}

}  // namespace

Advisor::Advisor(const Problem& problem, Problem searched)
    : problem_(problem),
      searched_(
          regularized(with_budget(with_error_objective(std::move(searched)), kAnyBudget)).problem) {
  problem.comm.agree([&] {
    require_length("searched.candidates", searched_.candidates.size(), problem.candidates.size(),
                   "site of the problem");
  });
}

Advice Advisor::advise(const Design& design, Index additions) const {
  Advice advice{std::vector(design.nodes.size(), 0.0), {}};
  for (Index v = 0; v < problem_.variable_count(); ++v) {
    const auto losses = errors_if_lost(problem_, v, design);
    for (std::size_t k = 0; k < losses.size(); ++k)
      advice.losses[k] += problem_.variables[v].error_weight * losses[k];
  }
  IncrementalDesign grown(searched_, transferred(searched_, design));
  std::vector<char> barred(grown.counts().size());
  for (Index j = 0; j < count_of(barred); ++j)
    barred[j] = static_cast<char>(grown.counts()[j] + grown.site(j).existing > 0);
  std::vector<Design> designs{design};
  while (count_of(advice.additions) < additions) {
    const Ranked choice = grown.best_addition(1, barred);
    if (!choice.found()) break;
    grown.add(choice);
    if (choice.index >= 0) barred[choice.index] = 1;
    const Design& extended = designs.emplace_back(design_of_counts(problem_, grown.counts()));
    const Site& site = extended.nodes.sites[extended.nodes.find(choice.position)];
    advice.additions.push_back({site.position, site.coordinates, site.cost, 0});
  }
  const auto errors = share_tasks(problem_.comm, count_of(designs), [&](Index k) {
    return TaskResult<double, char>{joint_error(problem_, designs[k])};
  });
  for (Index k = 0; k < count_of(advice.additions); ++k)
    advice.additions[k].gain = std::max(0.0, errors[k].value - errors[k + 1].value);
  return advice;
}

std::vector<std::optional<Substitute>> Advisor::substitutes(const Design& design,
                                                            double work) const {
  const Design start = transferred(searched_, design);
  IncrementalDesign held(searched_, start);
  const auto located = locate(searched_.candidates, start);
  const auto& sites = design.nodes.sites;
  ConstraintTracker spent(problem_);
  for (Index k = 0; k < count_of(sites); ++k) {
    if (design.readings[k] > sites[k].existing)
      spent.add(sites[k], 0, design.readings[k] - sites[k].existing);
  }
  auto order = first_indices(count_of(sites));
  std::erase_if(order, [&](Index k) { return design.readings[k] != 1; });
  double each = 0;
  for (const ProblemVariable& variable : problem_.variables) {
    each += static_cast<double>(variable.width() *
                                (problem_.nodes + variable.width() * count_of(sites)));
  }
  constexpr double kFractionForExisting = 0.1;
  if (each * static_cast<double>(order.size()) > kFractionForExisting * work)
    std::erase_if(order, [&](Index k) { return sites[k].existing > 0; });
  order.resize(std::min(order.size(), static_cast<std::size_t>(work / each)));

  const double error = joint_error(problem_, design);
  const double searched_error = joint_error(searched_, start);
  std::vector<std::optional<Substitute>> found(sites.size());
  // Each rank scores one swap of every so many.
  const auto& comm = problem_.comm;
  std::vector added(sites.size(), 0.0);
  struct Swap {
    Index site;
    Design design;
    Design as_searched;
  };
  std::optional<Swap> own;
  const auto score_own = [&] {
    if (!own) return;
    double after = joint_error(problem_, own->design);
    // A node that the search passed over for its gaps must not look like the better site.
    if (after < error && searched_error > 0)
      after = std::max(after, error * (joint_error(searched_, own->as_searched) / searched_error));
    added[own->site] = after - error;
    own.reset();
  };
  for (Index swaps = 0; const Index k : order) {
    // An existing site frees nothing of the budget, so its substitute is outside it too.
    const bool is_new = sites[k].existing == 0;
    if (is_new) spent.remove(sites[k], 1);
    const Vector priorities = held.priorities_without(start, k, located[k]);
    Ranked best;
    for (Index j = 0; j < priorities.size(); ++j) {
      const Site& site = problem_.candidates.sites[j];
      const auto ranked = Ranked::of(priorities[j], site.position, j);
      if (held.counts()[j] + site.existing == 0 && ranked < best &&
          (is_new ? spent.allows(site, 0) : held.allows(j)))
        best = ranked;
    }
    if (is_new) spent.add(sites[k], 0);
    best = best_per_slot(problem_.comm, {best}).front();
    if (!best.found()) continue;
    auto counts = held.counts();
    if (best.index >= 0) counts[best.index] = 1;
    Design swapped = design_of_counts(problem_, counts);
    swapped.readings[swapped.nodes.find(sites[k].position)] = 0;
    Design as_searched = transferred(searched_, swapped);
    found[k] = {best.position, 0};
    if (rank_of_task(comm, swaps++) == comm.rank())
      own = {k, std::move(swapped), std::move(as_searched)};
    if (swaps % comm.size() == 0) score_own();
  }
  score_own();
  comm.sum_each(added);
  for (const Index k : order) {
    if (found[k]) found[k] = {found[k].value().position, added[k]};
  }
  return found;
}

}  // namespace vantage
