#include "vantage/sim/output/report/case_maps.hpp"

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/sim/output/report/plots.hpp"
#include "vantage/sim/output/report/report.hpp"
#include "vantage/sim/settings/sweep.hpp"

namespace vantage {

namespace {

constexpr Index kMaxSites = 1500;

std::string map_settings(const Scenario& scenario) {
  return stage_fingerprint(scenario, Stage::graph) +
         settings_text(scenario, {"simulation.replay", "design.forbidden"});
}

Json advice_json(const CaseResult& result, Index k) {
  const SiteAdvice& advice = result.site_advice[k];
  Json json{{"rmse_if_lost", brief(advice.rmse_if_lost)}};
  if (advice.folds) json["folds"] = *advice.folds;
  if (const auto& other = advice.substitute)
    json["substitute"] = {{"id", brief_id(result.substitute_labels.ids[k])},
                          {"name", brief_id(result.substitute_labels.names[k])},
                          {"position", other->position},
                          {"rmse", brief(other->rmse)}};
  return json;
}

Json case_detail(const Scenario& scenario, const Inputs& inputs, const Results& results,
                 const std::vector<Index>& patterns, const CaseResult& result) {
  const Design& design = result.design;
  const Space space = inputs.nodes().space;
  // A later variant may have other patterns than those that lay the nodes out.
  const auto place = [&](Index k) {
    if (space == Space::none && scenario.cases_before > 0) return Json();
    return Json(map_place(space, design.nodes.sites[k].coordinates, patterns,
                          patterns.empty() ? nullptr : design.nodes.rows(0).row(k).data()));
  };
  Json detail{{"sites", Json::array()}, {"next", Json::array()}, {"folds", result.folds}};
  for (Index k = 0; k < std::min(kMaxSites, design.nodes.size()); ++k) {
    const Site& site = design.nodes.sites[k];
    detail["sites"].push_back({{"id", brief_id(result.labels.ids[k])},
                               {"name", brief_id(result.labels.names[k])},
                               {"position", site.position},
                               {"place", place(k)},
                               {"readings", design.readings[k]},
                               {"existing", site.existing},
                               {"cost", brief(result.cost_at(k), 9)},
                               {"loss", brief(result.error_if_lost(k).value_or(kInfinity))}});
    if (!result.site_advice.empty()) detail["sites"].back().update(advice_json(result, k));
  }
  for (std::size_t k = 0; k < result.advice.additions.size(); ++k) {
    const auto& addition = result.advice.additions[k];
    detail["next"].push_back({{"id", brief_id(result.addition_labels.ids[k])},
                              {"name", brief_id(result.addition_labels.names[k])},
                              {"position", addition.position},
                              {"cost", brief(addition.cost, 9)},
                              {"gain", brief(addition.gain)}});
    if (!result.rmse_after.empty()) detail["next"].back()["rmse"] = brief(result.rmse_after[k]);
    if (space != Space::none)
      detail["next"].back()["place"] = map_place(space, addition.coordinates, {}, nullptr);
  }
  for (const ErrorFigures& variable : result.variables) {
    Json& maps = detail["maps"].emplace_back(Json::object());
    if (variable.expected_error)
      maps["deviations"] = gathered_values(inputs.comm(), variable.deviations);
    if (inputs.comm().any(variable.replayed.size() > 0))
      maps["replayed"] = gathered_values(inputs.comm(), variable.replayed);
  }
  if (result.discs) detail["discs"] = disc_plot(inputs, results.coherence, result);
  if (result.findings.discs && scenario.discs != DiscMode::off)
    detail["alignment"] = alignment_plot(inputs, *result.findings.discs);
  if (result.network)
    detail["motes"] =
        mote_maps(inputs.network.value(), result.network->totals, shown_positions(inputs, results));
  return detail;
}

/// On the first rank. Collective.
Index bytes_in_page(const Communicator& comm, const Json& part) {
  Index bytes = comm.is_root() ? count_of(json_text(part, -1)) : 0;
  comm.broadcast(std::span(&bytes, 1));
  return bytes;
}

}  // namespace

std::vector<Index> shown_patterns(const Inputs& inputs, const FittedModel& model) {
  if (!model.has_prior()) return {};
  std::vector<Index> columns;
  for (Index k = 0; k < model.prior().width() && columns.size() < 3; ++k) {
    if (!model.basis || model.basis->band[k] > inputs.components.count) columns.push_back(k);
  }
  return columns.empty() ? std::vector<Index>{0} : columns;
}

std::array<double, 2> map_place(Space space, const Point& coordinates,
                                const std::vector<Index>& patterns, const double* factor_row) {
  if (space != Space::none || patterns.empty())
    return {brief(coordinates[0], 9), brief(coordinates[1], 9)};
  return {brief(factor_row[patterns.front()], 6),
          brief(factor_row[patterns[patterns.size() > 1 ? 1 : 0]], 6)};
}

Json gathered_values(const Communicator& comm, const Vector& values) {
  Json list = Json::array();
  for (const double value : comm.gather(std::vector(values.begin(), values.end()))) {
    if (comm.is_root()) list.push_back(brief(value));
  }
  return list;
}

std::vector<Index> shown_positions(const Inputs& inputs, const Results& results) {
  return inputs.comm().gather(picked(inputs.nodes().positions, results.shown_nodes));
}

bool has_room_for_case(Index room, bool recommended) {
  return room >= (recommended ? 0 : Report::kCaseBytes / 2);
}

Json case_maps(const Scenario& whole, const Scenario& variant, const Inputs& inputs,
               const FittedModel& model, const Results& results, Index room) {
  Json maps = Json::object();
  if (variant.mean_cases_before != variant.cases_before ||
      map_settings(variant) !=
          map_settings(*(whole.variants.empty() ? &whole : &whole.variants.front())))
    return maps;
  for (const CaseResult& result : results.cases) {
    const bool recommended = result.method->abilities.recommended;
    if (!has_room_for_case(room, recommended) || result.number > kMaxListedCases) continue;
    if (inputs.network && !maps.contains("tree")) {
      const Index bytes =
          bytes_in_page(inputs.comm(),
                        maps["tree"] = tree_map(*inputs.network, shown_positions(inputs, results)));
      maps["tree_bytes"] = bytes;
      room -= bytes;
    }
    Json detail = case_detail(variant, inputs, results, shown_patterns(inputs, model), result);
    const Index bytes = bytes_in_page(inputs.comm(), detail);
    room -= bytes;
    if (const auto& series = result.series; series && inputs.comm().is_root()) {
      // The study has kept these few, and all cases share the readings.
      if (!maps.contains("readings"))
        maps["readings"] = readings_plot(*series, result.series_times);
      detail["series"] = estimates_plot(*series);
    }
    maps["cases"].push_back({{"case", result.number},
                             {"recommended", recommended},
                             {"bytes", bytes},
                             {"detail", std::move(detail)}});
  }
  return maps;
}

}  // namespace vantage
