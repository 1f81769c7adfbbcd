#include "vantage/sim/study/advice/planning.hpp"

#include <map>

#include "vantage/sim/study/advice/error_curve.hpp"
#include "vantage/sim/study/advice/station_series.hpp"

namespace vantage {

namespace {

/// Scaling can carry the loss of one of very few sites past the error with no sensors at all.
void limit_losses(CaseResult& result) {
  const auto& variables = result.curve->variables;
  const double none = variables.front().no_sensors.value_or(kInfinity);
  if (variables.size() > 1 || result.planning_rmse >= none) return;
  for (SiteAdvice& advice : result.site_advice) {
    if (advice.rmse_if_lost > none) advice.rmse_if_lost = none;
  }
}

}  // namespace

bool plans_by_folds(const Scenario& scenario, const Inputs& inputs) {
  return !scenario.design.has_targets() &&
         10 * count_of(inputs.reporting.stations) >= 9 * inputs.nodes().total();
}

void advise_on_sites(const Planner& planner, const Inputs& inputs, const Advisor& advisor,
                     CaseResult& result) {
  constexpr double kSubstitutesWork = 2e9;
  if (!result.posterior || !result.target_rmse) return;
  const double expected = *result.target_rmse;
  const bool validated = !result.fold_sites.empty() && plans_by_folds(planner.scenario(), inputs);
  const double rmse = validated ? result.cross_validated.value().rmse.value_or(expected) : expected;
  result.planning_rmse = rmse;
  // The prior flatters, so a change of its error is scaled as the error itself is.
  const double scale =
      (expected > 0 && rmse > 0 ? square(rmse / expected) : 1) / planner.target_total();
  const auto rmse_with = [&](double added) {
    const double squared = square(rmse) + scale * added;
    return squared > kRoundingSlack * square(rmse) ? std::sqrt(squared) : 0;
  };

  const auto substitutes = advisor.substitutes(result.design, kSubstitutesWork);
  std::vector<Substitute> found;
  for (const auto& substitute : substitutes) {
    if (substitute) found.push_back(*substitute);
  }
  const NodeLabels labels = labels_of(inputs.list, found);
  for (Index k = 0, s = 0; k < result.design.nodes.size(); ++k) {
    const Site& site = result.design.nodes.sites[k];
    SiteAdvice& advice =
        result.site_advice.emplace_back(SiteAdvice{rmse_with(result.advice.losses[k])});
    if (!result.fold_sites.empty() && site.existing == 0 &&
        inputs.reporting.has_history(site.position)) {
      advice.folds = std::ranges::count_if(result.fold_sites, [&](const auto& sites) {
        return std::ranges::binary_search(sites, site.position);
      });
    }
    if (!substitutes[k]) continue;
    advice.substitute = {found[s].position, labels.ids[s], labels.names[s],
                         rmse_with(std::min(found[s].added, result.advice.losses[k]))};
    ++s;
  }
  for (double removed = 0; const auto& addition : result.advice.additions)
    result.rmse_after.push_back(rmse_with(-(removed += addition.gain)));
}

void add_curves_and_series(const Planner& planner, const Inputs& inputs, const FittedModel& model,
                           Results& results) {
  constexpr Index kMaxSeries = 8;
  constexpr Index kSeriesCells = 80'000;
  const Scenario& scenario = planner.scenario();
  std::map<NoiseLevel, std::vector<const CaseResult*>> alike;
  for (const CaseResult& result : results.cases) alike[result.noise].push_back(&result);
  for (const auto& [noise, cases] : alike) {
    auto curve = scenario.error_curve ? error_curve(planner, inputs, model, cases) : std::nullopt;
    if (!curve) continue;
    const auto shared = std::make_shared<const ErrorCurve>(*std::move(curve));
    for (CaseResult& result : results.cases) {
      if (result.noise != noise) continue;
      result.curve = shared;
      limit_losses(result);
    }
  }

  std::vector<CaseResult*> foremost;
  foremost.reserve(results.cases.size());
  for (CaseResult& result : results.cases) foremost.push_back(&result);
  std::stable_partition(foremost.begin(), foremost.end(), [](const CaseResult* result) {
    return result->method->abilities.recommended;
  });
  const Index least_cells = kMinSeriesRows * count_of(inputs.variables) *
                            inputs.comm().sum(count_of(results.shown_nodes));
  const Index most =
      scenario.cases_before > 0 ? 0 : std::clamp<Index>(kSeriesCells / least_cells, 1, kMaxSeries);
  foremost.resize(std::min(count_of(foremost), most));
  for (CaseResult* result : foremost) {
    result->series = station_series(inputs, model, *result, results.shown_nodes,
                                    kSeriesCells / count_of(foremost));
  }
}

}  // namespace vantage
