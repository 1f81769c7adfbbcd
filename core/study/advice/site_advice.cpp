#include "vantage/core/study/advice/site_advice.hpp"

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"

namespace vantage {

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
  for (Index fold = 0; fold < model.training->blocks.folds; ++fold) {
    const auto priors = priors_of(model, error_weights, fold);
    const Problem problem = builder.pose(priors, result.budget, result.noise);
    // The search's last fraction of a percent is not worth five times its work, unless it takes
    // that to meet the limits at all.
    auto design = Solver(builder, problem, priors, 0).solve({result.method}).design;
    if (const double effort = builder.options().search.effort; !design && effort > 0)
      design = Solver(builder, problem, priors, effort).solve({result.method}).design;
    if (!design) continue;
    ++result.folds;
    for (const Index k : counted)
      result.site_advice[k].folds.value() += design->nodes.find(sites[k].position) >= 0 ? 1 : 0;
  }
}

}  // namespace vantage
