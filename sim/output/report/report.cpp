#include "vantage/sim/output/report/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/parallel/select.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/report/page.hpp"
#include "vantage/sim/output/stores/model_json.hpp"

namespace vantage {

namespace {

constexpr Index kMostMapEdges = 12000;
constexpr Index kMostSites = 1500;
constexpr Index kMostDiscs = 64;
constexpr Index kMostListedCases = 600;
constexpr Index kMostRounds = 200;
constexpr Index kCaseBytes = 2'500'000;

/// A value to as many digits as a picture needs, so that it prints short.
Json brief(double value, int digits = 4) {
  return std::isfinite(value)
             ? Json(parse_number(fmt::format("{:.{}g}", value, digits)).value_or(0))
             : Json();
}

/// Ids are cut short, so that no input can swell the page.
std::string brief_id(const std::string& id) {
  return id.size() <= 64 ? id : id.substr(0, 61) + "...";
}

void thin_rounds(Json& simulated) {
  if (!simulated.contains("error_by_round")) return;
  const auto& errors = simulated["error_by_round"];
  const Index step = (count_of(errors) + kMostRounds - 1) / kMostRounds;
  Json points = Json::array();
  for (Index first = 0; first < count_of(errors); first += step) {
    const Index count = std::min(step, count_of(errors) - first);
    double sum = 0;
    for (Index r = first; r < first + count; ++r) sum += errors[r].get<double>();
    points.push_back({first + 1, brief(sum / static_cast<double>(count))});
  }
  simulated["error_by_round"] = points;
}

/// Collects what the page shows. All calls but html() are collective.
class Report {
 public:
  /// The arguments must outlive this.
  Report(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
         const Results& results);

  void add_case(const CaseResult& result);
  std::string html(Json summary, const Json& read) const;

 private:
  /// Values at the sampled nodes.
  Json sampled(const Vector& values) const { return gathered(values(sample_)); }
  Json gathered(const Vector& at_sample) const;
  Json location(const Point& coordinates, const double* factor_row) const;
  void add_modes(const FittedModel& model);
  Json network_map() const;
  Json alignment_plot(const AlignedDiscs& discs) const;
  Json disc_plot(const CaseResult& result) const;
  Json disc_rows(const std::vector<Ranked>& chosen, std::array<const Discs*, 2> sets) const;

  const Inputs& inputs_;
  const CoherenceDiscs& coherence_;
  std::vector<Index> sample_;     ///< among this rank's nodes
  std::vector<Index> positions_;  ///< of all ranks' samples
  /// The factor's columns that lay out a graph without coordinates, if there is a prior.
  std::optional<std::array<Index, 2>> axes_;
  bool shows_discs_;
  Json data_;
  Index room_ = kCaseBytes;  ///< bytes left for the cases
};

Report::Report(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
               const Results& results)
    : inputs_(inputs),
      coherence_(results.coherence),
      sample_(results.shown_nodes),
      shows_discs_(scenario.discs != DiscMode::off) {
  const Nodes& nodes = inputs.nodes();
  for (const Index i : sample_) positions_.push_back(nodes.positions[i]);
  positions_ = nodes.comm().gather(positions_);

  data_ = {{"name", scenario.name},
           {"space", kSpaceNames[static_cast<int>(nodes.space)]},
           {"priced", !scenario.design.cost_column.empty()},
           {"positions", positions_},
           {"cases", Json::object()},
           {"modes", Json::array()},
           {"has_prior", model.has_prior()},
           {"objective", objective_of(scenario.design.criterion).heading()}};
  if (model.has_prior()) add_modes(model);
  for (const auto& id : inputs.list.ids_at(positions_)) data_["ids"].push_back(brief_id(id));
  for (const auto& name : inputs.list.names_at(positions_)) {
    if (inputs.list.has_names()) data_["names"].push_back(brief_id(name));
  }
  std::vector<std::array<double, 2>> places;
  for (const Index i : sample_) {
    places.push_back(location(nodes.space == Space::none ? Point() : nodes.coordinates[i],
                              model.has_prior() ? model.prior().factor->row(i).data() : nullptr));
  }
  data_["places"] = nodes.comm().gather(places);
  if (count_of(positions_) == nodes.total() && !inputs.raster && !scenario.signal.kernel &&
      inputs.graph.edges <= kMostMapEdges) {
    data_["edges"] = Json::array();
    for (const Edge& edge : gather_edges(inputs.graph))
      data_["edges"].push_back({edge.from, edge.to});
  }
  if (inputs.comm().any(!inputs.attributes.forbidden.empty())) {
    data_["forbidden"] = sampled(Vector::Map(inputs.attributes.forbidden.data(), nodes.owned()));
  }
  for (const Method& method : all_design_methods()) {
    if (method.abilities.recommended) data_["recommended"].push_back(method.name);
    if (method.rounds())
      data_["rounding"][method.bayesian ? "bayesian" : "plain"].push_back(method.name);
  }
  for (const Variable& variable : inputs.variables) {
    Json shown{{"name", brief_id(variable.name)},
               {"unit", variable.history ? brief_id(variable.history->record.unit) : ""}};
    if (const auto& replay = variable.replay) {
      const Index row = results.shown_rows[data_["variables"].size()];
      shown["truth"] = {{"time", brief_id(replay->time_labels[row])},
                        {"values", sampled(replay->history.values.row(row))}};
    }
    data_["variables"].push_back(std::move(shown));
  }
  data_["real_units"] = scenario.signal.has_residuals();
  data_["grows"] = inputs.grows;
  if (inputs.network) data_["network"] = network_map();
}

void Report::add_modes(const FittedModel& model) {
  const Prior& prior = model.prior();
  // The columns to show, and to lay out by, are the first that are not null vectors.
  std::vector<Index> columns;
  for (Index k = 0; k < prior.width() && columns.size() < 3; ++k) {
    if (!model.basis || model.basis->band[k] > inputs_.components.count) columns.push_back(k);
  }
  if (columns.empty()) columns.push_back(0);
  axes_ = {columns.front(), columns[columns.size() > 1 ? 1 : 0]};

  for (const Index k : columns) {
    data_["modes"].push_back(
        {{"name",
          model.basis
              ? fmt::format("Eigenvector {}", model.basis->band[k])
              : fmt::format("{} {}", inputs_.has_history() ? "Learned pattern" : "Pattern", k + 1)},
         {"values", sampled(prior.factor->col(k))}});
  }
}

Json Report::location(const Point& coordinates, const double* factor_row) const {
  if (inputs_.nodes().space == Space::none && axes_)
    return {brief(factor_row[(*axes_)[0]], 6), brief(factor_row[(*axes_)[1]], 6)};
  return {brief(coordinates[0], 9), brief(coordinates[1], 9)};
}

Json Report::gathered(const Vector& at_sample) const {
  const std::vector mine(at_sample.begin(), at_sample.end());
  Json list = Json::array();
  for (const double value : inputs_.comm().gather(mine)) list.push_back(brief(value));
  return list;
}

/// Each sampled node's next sampled node on its way to a sink.
Json Report::network_map() const {
  const Network& network = inputs_.network.value();
  const RoutingTree& tree = *network.tree;
  const auto deliveries = network.deliveries();
  std::vector<bool> shown(tree.nodes(), false);
  for (const Index position : positions_) shown[position] = true;
  Json map;
  for (const Index position : positions_) {
    Index next = tree.next(position).to;
    while (next >= 0 && !shown[next]) next = tree.next(next).to;
    map["parents"].push_back(next);
    map["deliveries"].push_back(brief(deliveries[position]));
    map["sinks"].push_back(tree.is_sink(position));
  }
  return map;
}

/// The discs of the nodes with the largest shares, beside those of V Vᵀ or V Σ Vᵀ.
Json Report::disc_plot(const CaseResult& result) const {
  const CaseDiscs discs = case_discs(inputs_, result);
  const Nodes& nodes = inputs_.nodes();
  const Discs& base = result.method->bayesian ? coherence_.bayesian : coherence_.plain;
  std::vector<Ranked> ranked;
  ranked.reserve(nodes.owned());
  for (Index i = 0; i < nodes.owned(); ++i)
    ranked.push_back(Ranked::of(discs.shares[i], nodes.positions[i], i));
  auto chosen = select_best(nodes.comm(), std::move(ranked), kMostDiscs);
  std::ranges::sort(chosen, {}, &Ranked::position);
  return {{"bayesian", result.method->bayesian},
          {"exact", discs.exact && coherence_.exact},
          {"rows", disc_rows(chosen, {&base, &discs.discs})}};
}

/// The discs of a stretch of neighbouring nodes, before and after their alignment.
Json Report::alignment_plot(const AlignedDiscs& discs) const {
  const Nodes& nodes = inputs_.nodes();
  std::vector<Ranked> ranked;
  // It lies around the site that is nearest to the middle of the sequence.
  Ranked middle;
  for (Index i = 0; i < nodes.owned(); ++i) {
    if (discs.centres[i] > discs.radii[i])
      middle = std::min(
          middle, Ranked::of(-std::abs(static_cast<double>(2 * nodes.sequence(i) - nodes.total())),
                             nodes.sequence(i), i));
  }
  const Index centre = best_per_slot(nodes.comm(), {middle}).front().position;
  for (Index i = 0; i < nodes.owned(); ++i) {
    const Index gap = std::abs(nodes.sequence(i) - centre);
    if (gap <= kMostDiscs) ranked.push_back({-static_cast<double>(gap), nodes.positions[i], i});
  }
  auto chosen = select_best(nodes.comm(), std::move(ranked), kMostDiscs);
  std::ranges::sort(chosen, {}, &Ranked::position);
  const Discs before{discs.centres, discs.radii};
  const Discs after{discs.centres, discs.aligned_radii};
  return disc_rows(chosen, {&before, &after});
}

/// Each chosen node's id, and its disc in each of two sets.
Json Report::disc_rows(const std::vector<Ranked>& chosen, std::array<const Discs*, 2> sets) const {
  RowMatrix values = RowMatrix::Zero(count_of(chosen), 4);
  std::vector<Index> positions;
  for (Index k = 0; k < values.rows(); ++k) {
    positions.push_back(chosen[k].position);
    if (const Index i = chosen[k].index; i >= 0)
      values.row(k) << sets[0]->centres[i], sets[0]->radii[i], sets[1]->centres[i],
          sets[1]->radii[i];
  }
  inputs_.comm().sum_each(entries(values));
  const auto ids = inputs_.list.ids_at(positions);
  // A left end is the small difference of the two.
  constexpr int kDigits = 12;
  Json rows = Json::array();
  for (Index k = 0; k < values.rows(); ++k) {
    Json& row = rows.emplace_back(Json::array({brief_id(ids[k])}));
    for (const double value : values.row(k)) row.push_back(brief(value, kDigits));
  }
  return rows;
}

void Report::add_case(const CaseResult& result) {
  // Half of the room is kept for the recommended designs.
  if (room_ < (result.method->abilities.recommended ? 0 : kCaseBytes / 2) ||
      result.number > kMostListedCases)
    return;
  const Design& design = result.design;
  Json detail{{"sites", Json::array()}, {"next", Json::array()}};
  for (Index k = 0; k < std::min(kMostSites, design.nodes.size()); ++k) {
    const Site& site = design.nodes.sites[k];
    detail["sites"].push_back(
        {{"id", brief_id(result.labels.ids[k])},
         {"name", brief_id(result.labels.names[k])},
         {"position", site.position},
         {"place", location(site.coordinates, design.nodes.rows->row(k).data())},
         {"readings", design.readings[k]},
         {"existing", site.existing},
         {"cost", brief(result.cost_at(k), 9)},
         {"loss", brief(result.error_if_lost(k).value_or(kInfinity))}});
  }
  for (std::size_t k = 0; k < result.advice.additions.size(); ++k) {
    const auto& addition = result.advice.additions[k];
    detail["next"].push_back({{"id", brief_id(result.addition_labels.ids[k])},
                              {"name", brief_id(result.addition_labels.names[k])},
                              {"position", addition.position},
                              {"cost", brief(addition.cost, 9)},
                              {"gain", brief(addition.gain)}});
    if (inputs_.nodes().space != Space::none)
      detail["next"].back()["place"] = location(addition.coordinates, nullptr);
  }
  for (const ErrorFigures& variable : result.variables) {
    Json& maps = detail["maps"].emplace_back(Json::object());
    if (variable.expected_error) maps["deviations"] = gathered(variable.deviations);
    if (inputs_.comm().any(variable.replayed.size() > 0))
      maps["replayed"] = sampled(variable.replayed);
  }
  if (result.discs) detail["discs"] = disc_plot(result);
  if (result.findings.discs && shows_discs_)
    detail["alignment"] = alignment_plot(*result.findings.discs);
  if (inputs_.network) {
    const auto joules = inputs_.network->radio_joules(design);
    for (const Index position : positions_)
      detail["millijoules"].push_back(
          brief(joules.contains(position) ? 1e3 * joules.at(position) : 0));
  }
  room_ -= inputs_.comm().copy_from(0, std::vector{count_of(json_text(detail, -1))}).front();
  data_["cases"][std::to_string(result.number)] = std::move(detail);
}

std::string Report::html(Json summary, const Json& read) const {
  Json& results = summary["results"];
  Json data = data_;
  data["case_count"] = results.size();
  if (count_of(results) > kMostListedCases)
    results.erase(results.begin() + kMostListedCases, results.end());
  for (Json& result : results) {
    if (!result.contains("simulated")) continue;
    if (!data["cases"].contains(result["case"].dump())) result["simulated"].erase("error_by_round");
    thin_rounds(result["simulated"]);
  }
  if (summary.contains("spectrum"))
    summary["spectrum"] = {{"width", summary["spectrum"]["band"].size()}};
  data["summary"] = std::move(summary);
  data["read"] = read;
  return html_page(data, {"figures.js", "charts.js", "maps.js", "report.js"});
}

}  // namespace

std::string report_html(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
                        const Results& results, const Json& summary, const Json& read) {
  Report report(scenario, inputs, model, results);
  for (const CaseResult& result : results.cases) report.add_case(result);
  return inputs.comm().is_root() ? report.html(summary, read) : "";
}

}  // namespace vantage
