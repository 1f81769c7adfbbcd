#include "vantage/sim/output/report/report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/store/model_json.hpp"
#include "vantage/sim/output/format/answer.hpp"
#include "vantage/sim/output/report/outlines.hpp"
#include "vantage/sim/output/report/page.hpp"
#include "vantage/sim/output/report/plots.hpp"
#include "vantage/sim/settings/sweep.hpp"

namespace vantage {

namespace {

constexpr Index kMaxMapEdges = 12000;
constexpr Index kMaxSites = 1500;
constexpr Index kMaxListedCases = 600;
constexpr Index kMaxRounds = 200;
constexpr Index kCaseBytes = 2'000'000;

void thin_rounds(Json& simulated) {
  if (!simulated.contains("error_by_round")) return;
  const auto& errors = simulated["error_by_round"];
  const Index step = (count_of(errors) + kMaxRounds - 1) / kMaxRounds;
  Json points = Json::array();
  for (Index first = 0; first < count_of(errors); first += step) {
    const Index count = std::min(step, count_of(errors) - first);
    double sum = 0;
    for (Index r = first; r < first + count; ++r) sum += errors[r].get<double>();
    points.push_back({{"round", first + 1}, {"error", brief(sum / static_cast<double>(count))}});
  }
  simulated["error_by_round"] = points;
}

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

/// Values at this rank's sampled nodes, with those of the other ranks.
Json gathered(const Communicator& comm, const Vector& at_sample) {
  const std::vector mine(at_sample.begin(), at_sample.end());
  Json list = Json::array();
  for (const double value : comm.gather(mine)) list.push_back(brief(value));
  return list;
}

}  // namespace

Report::Report(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
               const Results& results)
    : settings_(map_settings(scenario)), room_(kCaseBytes) {
  const Nodes& nodes = inputs.nodes();
  const std::vector<Index>& sample = results.shown_nodes;
  const auto sampled = [&](const Vector& values) { return gathered(nodes.comm(), values(sample)); };
  for (const Index i : sample) positions_.push_back(nodes.positions[i]);
  positions_ = nodes.comm().gather(positions_);

  data_ = {{"title", title_of(scenario, inputs)},
           {"placement", scenario.is_placement()},
           {"space", kSpaceNames[static_cast<int>(nodes.space)]},
           {"priced", !scenario.design.cost_column.empty()},
           {"positions", positions_},
           {"cases", Json::object()},
           {"modes", Json::array()},
           {"has_prior", model.has_prior()},
           {"objective", objective_of(scenario.design.criterion).heading()}};
  if (model.has_prior()) add_modes(inputs, model, sample);
  for (const auto& id : inputs.list.ids_at(positions_)) data_["ids"].push_back(brief_id(id));
  for (const auto& name : inputs.list.names_at(positions_)) {
    if (inputs.list.has_names()) data_["names"].push_back(brief_id(name));
  }
  std::vector<std::array<double, 2>> places;
  places.reserve(sample.size());
  for (const Index i : sample) {
    places.push_back(location(nodes.space,
                              nodes.space == Space::none ? Point() : nodes.coordinates[i],
                              model.has_prior() ? model.prior().factor->row(i).data() : nullptr));
  }
  places = nodes.comm().gather(places);
  data_["places"] = places;
  if (nodes.space == Space::globe && nodes.comm().is_root())
    data_["background"] = map_background(places);
  if (count_of(positions_) == nodes.total() && !inputs.raster && !scenario.signal.kernel &&
      inputs.graph.edges <= kMaxMapEdges) {
    data_["edges"] = Json::array();
    for (const Edge& edge : gather_edges(inputs.graph))
      data_["edges"].push_back({edge.from, edge.to});
  }
  if (inputs.comm().any(!inputs.attributes.forbidden.empty())) {
    data_["forbidden"] = sampled(Vector::Map(inputs.attributes.forbidden.data(), nodes.owned()));
  }
  for (const Method& method : design_methods()) {
    if (method.abilities.recommended) data_["recommended"].push_back(method.name);
    if (method.rounds())
      data_["rounding"][method.bayesian ? "bayesian" : "plain"].push_back(method.name);
  }
  for (const Variable& variable : inputs.variables) {
    Json shown{{"name", brief_id(variable.name)},
               {"unit", brief_id(unit_of(scenario, variable))},
               {"limits", limits_json(variable.limits)}};
    if (const auto& replay = inputs.files[data_["variables"].size()].replay) {
      const Index row = results.shown_rows[data_["variables"].size()];
      shown["truth"] = {{"time", brief_id(replay->time_labels[row])},
                        {"values", sampled(replay->history.values.row(row))}};
    }
    data_["variables"].push_back(std::move(shown));
  }
  data_["real_units"] = scenario.signal.has_residuals();
  data_["over_area"] = results.over_area;
  data_["grows"] = results.grows;
}

void Report::add_modes(const Inputs& inputs, const FittedModel& model,
                       const std::vector<Index>& sample) {
  const Prior& prior = model.prior();
  // The columns to show, and to lay out by, are the first that are not null vectors.
  std::vector<Index> columns;
  for (Index k = 0; k < prior.width() && columns.size() < 3; ++k) {
    if (!model.basis || model.basis->band[k] > inputs.components.count) columns.push_back(k);
  }
  if (columns.empty()) columns.push_back(0);
  axes_ = {columns.front(), columns[columns.size() > 1 ? 1 : 0]};

  for (const Index k : columns) {
    data_["modes"].push_back(
        {{"name",
          model.basis
              ? fmt::format("Eigenvector {}", model.basis->band[k])
              : fmt::format("{} {}", inputs.has_history() ? "Learned pattern" : "Pattern", k + 1)},
         {"values", gathered(inputs.comm(), prior.factor->col(k)(sample))}});
  }
}

Json Report::location(Space space, const Point& coordinates, const double* factor_row) const {
  if (space == Space::none && axes_)
    return {brief(factor_row[(*axes_)[0]], 6), brief(factor_row[(*axes_)[1]], 6)};
  return {brief(coordinates[0], 9), brief(coordinates[1], 9)};
}

Json Report::case_detail(const Scenario& scenario, const Inputs& inputs, const Results& results,
                         const CaseResult& result) const {
  const Design& design = result.design;
  const Space space = inputs.nodes().space;
  // A later variant may have other patterns than those that lay the nodes out.
  const auto place = [&](Index k) {
    if (space == Space::none && scenario.cases_before > 0) return Json();
    return location(space, design.nodes.sites[k].coordinates,
                    axes_ ? design.nodes.rows(0).row(k).data() : nullptr);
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
      detail["next"].back()["place"] = location(space, addition.coordinates, nullptr);
  }
  for (const ErrorFigures& variable : result.variables) {
    Json& maps = detail["maps"].emplace_back(Json::object());
    if (variable.expected_error) maps["deviations"] = gathered(inputs.comm(), variable.deviations);
    if (inputs.comm().any(variable.replayed.size() > 0))
      maps["replayed"] = gathered(inputs.comm(), variable.replayed);
  }
  if (result.discs) detail["discs"] = disc_plot(inputs, results.coherence, result);
  if (result.findings.discs && scenario.discs != DiscMode::off)
    detail["alignment"] = alignment_plot(inputs, *result.findings.discs);
  if (result.network)
    detail["motes"] = mote_maps(inputs.network.value(), result.network->totals, positions_);
  return detail;
}

void Report::charge(const Communicator& comm, const Json& part) {
  room_ -= comm.copy_from(0, std::vector{count_of(json_text(part, -1))}).front();
}

void Report::add(const Scenario& scenario, const Inputs& inputs, const Results& results) {
  if (map_settings(scenario) != settings_) return;
  std::optional<std::size_t> tree;
  for (const CaseResult& result : results.cases) {
    // Half of the room is kept for the recommended designs.
    if (room_ < (result.method->abilities.recommended ? 0 : kCaseBytes / 2) ||
        result.number > kMaxListedCases)
      continue;
    Json detail = case_detail(scenario, inputs, results, result);
    if (inputs.network && !tree) {
      tree = data_["trees"].size();
      charge(inputs.comm(), data_["trees"].emplace_back(tree_map(*inputs.network, positions_)));
    }
    if (tree) detail["tree"] = *tree;
    charge(inputs.comm(), detail);
    if (const auto& series = result.series) {
      // The study has kept these few, and all cases share the readings.
      if (!data_.contains("readings"))
        data_["readings"] = readings_plot(*series, result.series_times);
      detail["series"] = estimates_plot(*series);
    }
    data_["cases"][std::to_string(result.number)] = std::move(detail);
  }
}

std::string Report::html(Json summary, const Json& read) const {
  Json& results = summary["results"];
  Json data = data_;
  data["case_count"] = results.size();
  if (count_of(results) > kMaxListedCases)
    results.erase(results.begin() + kMaxListedCases, results.end());
  for (Json& result : results) {
    if (!data["cases"].contains(result["case"].dump())) result.erase("error_curve");
    if (!result.contains("simulated")) continue;
    if (!data["cases"].contains(result["case"].dump())) result["simulated"].erase("error_by_round");
    thin_rounds(result["simulated"]);
  }
  if (summary.contains("spectrum"))
    summary["spectrum"] = {{"width", summary["spectrum"]["band"].size()}};
  data["summary"] = std::move(summary);
  data["read"] = read;
  return html_page(data, "report.js");
}

}  // namespace vantage
