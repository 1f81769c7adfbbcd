#include "vantage/sim/output/report/report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/store/model_json.hpp"
#include "vantage/sim/output/format/answer.hpp"
#include "vantage/sim/output/report/case_maps.hpp"
#include "vantage/sim/output/report/outlines.hpp"
#include "vantage/sim/output/report/page.hpp"
#include "vantage/sim/output/report/plots.hpp"

namespace vantage {

namespace {

constexpr Index kMaxMapEdges = 12000;
constexpr Index kMaxRounds = 200;
constexpr std::size_t kMaxMembers = 32;  // of the data, which is copied whole if it outgrows them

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

}  // namespace

Report::Report(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
               const Results& results) {
  const Nodes& nodes = inputs.nodes();
  const std::vector<Index>& sample = results.shown_nodes;
  const auto sampled = [&](const Vector& values) {
    return gathered_values(nodes.comm(), values(sample));
  };
  const auto positions = shown_positions(inputs, results);
  const auto patterns = shown_patterns(inputs, model);

  data_ = {{"title", title_of(scenario, inputs)},
           {"placement", scenario.is_placement()},
           {"space", kSpaceNames[static_cast<int>(nodes.space)]},
           {"priced", !scenario.design.cost_column.empty()},
           {"positions", positions},
           {"cases", Json::object()},
           {"modes", Json::array()},
           {"has_prior", model.has_prior()},
           {"objective", objective_of(scenario.design.criterion).heading()}};
  data_.get_ref<Json::object_t&>().reserve(kMaxMembers);
  for (const Index k : patterns) {
    data_["modes"].push_back(
        {{"name",
          model.basis
              ? fmt::format("Eigenvector {}", model.basis->band[k])
              : fmt::format("{} {}", inputs.has_history() ? "Learned pattern" : "Pattern", k + 1)},
         {"values", sampled(model.prior().factor->col(k))}});
  }
  for (const auto& id : inputs.list.ids_at(positions)) data_["ids"].push_back(brief_id(id));
  for (const auto& name : inputs.list.names_at(positions)) {
    if (inputs.list.has_names()) data_["names"].push_back(brief_id(name));
  }
  std::vector<std::array<double, 2>> places;
  places.reserve(sample.size());
  for (const Index i : sample) {
    places.push_back(
        map_place(nodes.space, nodes.space == Space::none ? Point() : nodes.coordinates[i],
                  patterns, model.has_prior() ? model.prior().factor->row(i).data() : nullptr));
  }
  places = nodes.comm().gather(places);
  data_["places"] = places;
  if (nodes.space == Space::globe) data_["background"] = map_background(nodes.comm(), places);
  if (count_of(positions) == nodes.total() && !inputs.raster && !scenario.signal.kernel &&
      inputs.graph.edges <= kMaxMapEdges) {
    data_["edges"] = Json::array();
    for (const Edge& edge : edges_on_root(inputs.graph))
      data_["edges"].push_back({edge.from, edge.to});
  }
  if (inputs.comm().any(!inputs.attributes.forbidden.empty())) {
    data_["forbidden"] = sampled(Vector::Map(inputs.attributes.forbidden.data(), nodes.owned()));
  }
  for (const Method& method : design_methods()) {
    if (method.abilities.recommended) data_["recommended"].push_back(method.name);
    if (method.abilities.rounds)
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
  data_["decibels"] = scenario.decibels;
}

void Report::add(Json maps) {
  std::optional<std::size_t> tree;
  for (Json& map : maps["cases"]) {
    if (!has_room_for_case(room_, map["recommended"])) continue;
    if (maps.contains("tree") && !tree) {
      tree = data_["trees"].size();
      data_["trees"].push_back(std::move(maps["tree"]));
      room_ -= maps["tree_bytes"].get<Index>();
    }
    if (tree) map["detail"]["tree"] = *tree;
    room_ -= map["bytes"].get<Index>();
    data_["cases"][map["case"].dump()] = std::move(map["detail"]);
  }
  if (maps.contains("readings") && !data_.contains("readings"))
    data_["readings"] = std::move(maps["readings"]);
}

std::string Report::html(Json summary, const Json& read, const Json& means) && {
  Json& results = summary["results"];
  Json data = std::move(data_);
  data["case_count"] = means.size();
  // Cases that differ in the seed alone are listed once.
  Json listed = Json::array();
  for (const Json& mean : means) {
    if (count_of(listed) == kMaxListedCases) break;
    Json& result = listed.emplace_back(std::move(results[mean["case"].get<Index>() - 1]));
    if (mean.contains("swept")) result["swept"] = mean["swept"];
    result["mean"] = mean;
  }
  results = std::move(listed);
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
