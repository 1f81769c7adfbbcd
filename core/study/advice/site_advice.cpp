#include "vantage/core/study/advice/site_advice.hpp"

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/parallel/tasks.hpp"

namespace vantage {
namespace {

/// The sites of a fold's design, and whether there is one.
using FoldSites = TaskResult<bool, Index>;

/// The search's last fraction of a percent is not worth five times its work, unless it takes that
/// to meet the limits at all.
FoldSites quick_sites(const ProblemBuilder& builder,
                      const std::function<std::optional<Design>(double effort)>& solve) {
  auto design = solve(0);
  if (const double effort = builder.options().search.effort; !design && effort > 0)
    design = solve(effort);
  return design ? FoldSites{true, SiteSet::of(*design).positions} : FoldSites();
}

/// A fold of few nodes goes whole to one rank, unless the method needs the graph or the radio
/// network, which stay distributed.
std::vector<FoldSites> sites_of_folds(const ProblemBuilder& builder, const Model& model,
                                      const std::vector<double>& error_weights,
                                      const Case& result) {
  constexpr Index kMaxWholeNodes = 5000;
  const Communicator& comm = model.nodes.comm();
  const Method& method = *result.method;
  const Index folds = model.training->blocks.folds;
  const bool divides = model.nodes.total() > kMaxWholeNodes || method.abilities.needs_graph ||
                       designs_for_loss(builder.options(), method);
  std::vector<FoldSites> found;
  std::vector<std::optional<Problem>> whole(folds);
  for (Index fold = 0; fold < folds; ++fold) {
    const auto priors = priors_of(model, error_weights, fold);
    const Problem problem = builder.pose(priors, result.budget, result.noise);
    if (divides) {
      found.push_back(quick_sites(builder, [&](double effort) {
        return Solver(builder, problem, priors, effort).solve({&method}).design;
      }));
      continue;
    }
    Problem copy = narrowed(builder.with_gaps(problem, priors), first_indices(model.nodes.owned()));
    if (rank_of_task(comm, fold) == comm.rank()) whole[fold].emplace(std::move(copy));
  }
  if (divides) return found;
  return share_tasks(comm, folds, [&](Index fold) {
    return quick_sites(builder, [&](double effort) {
      DesignContext context = builder.context_for(whole[fold].value(), effort);
      return propose(method, context).design;
    });
  });
}

}  // namespace

void advise_on_sites(const ProblemBuilder& builder, const Evaluator& evaluator,
                     const Advisor& advisor, Case& result) {
  constexpr double kLossesWork = 3e10;
  constexpr double kSubstitutesWork = 2e9;  // for finding them
  if (!result.posterior || !result.target_rmse || !std::isfinite(result.evaluation.rmse)) return;
  const SiteSet sites = SiteSet::of(result.design);
  const Vector noise = builder.noise(result.noise);
  std::vector<SiteSet> grown;
  grown.reserve(result.advice.additions.size());
  for (const auto& addition : result.advice.additions)
    grown.push_back((grown.empty() ? sites : grown.back()).with(addition.position));
  for (const Evaluation& found : evaluator.evaluate(grown, noise))
    result.rmse_after.push_back(found.rmse);

  // Where the work does not allow for every site, the others' losses are the prior's, in
  // proportion.
  const double expected = positive_or(square(*result.target_rmse) * builder.target_total());
  for (const double loss : result.advice.losses)
    result.site_advice.push_back(
        {std::sqrt(square(result.evaluation.rmse) / expected * (expected + loss))});
  auto evaluated = first_indices(sites.size());
  std::stable_partition(evaluated.begin(), evaluated.end(),
                        [&](Index k) { return result.design.nodes.sites[k].existing == 0; });
  evaluated.resize(std::min(
      evaluated.size(), static_cast<std::size_t>(kLossesWork / evaluator.work(sites.size() + 1))));
  const auto substitutes = advisor.substitutes(result.design, kSubstitutesWork);
  std::vector<SiteSet> changed;
  for (const Index k : evaluated) {
    changed.push_back(sites.without(k));
    if (substitutes[k]) changed.push_back(sites.without(k).with(substitutes[k]->position));
  }
  const auto found = evaluator.evaluate(changed, noise);
  auto next = found.begin();
  for (const Index k : evaluated) {
    result.site_advice[k].rmse_if_lost = next++->rmse;
    if (substitutes[k]) result.site_advice[k].substitute = {substitutes[k]->position, next++->rmse};
  }
}

void count_folds(const ProblemBuilder& builder, const Model& model,
                 const std::vector<double>& error_weights, Case& result) {
  const auto& sites = result.design.nodes.sites;
  const Reporting& reporting = builder.reporting();
  auto counted = first_indices(count_of(result.site_advice));
  std::erase_if(counted, [&](Index k) {
    return sites[k].existing > 0 || !reporting.has_history(sites[k].position);
  });
  if (counted.empty() || builder.grows() || result.method->abilities.takes_given ||
      result.method->abilities.is_users)
    return;
  for (const Index k : counted) result.site_advice[k].folds = 0;
  for (const auto& [has_design, chosen] : sites_of_folds(builder, model, error_weights, result)) {
    if (!has_design) continue;
    ++result.folds;
    for (const Index k : counted)
      result.site_advice[k].folds.value() += std::ranges::count(chosen, sites[k].position);
  }
}

}  // namespace vantage
