#include "vantage/sim/output/terminal_advice.hpp"

#include <fmt/core.h>

#include "vantage/sim/output/format/text_table.hpp"

namespace vantage {

namespace {

using Cells = std::vector<std::string>;

Cells joined(Cells first, const Cells& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Cells site_header(Space space) {
  const bool globe = space == Space::globe;
  return {"node", "name", globe ? "lon" : "x", globe ? "lat" : "y", "z"};
}

Cells site_cells(const NodeLabels& labels, std::size_t k, Space space, const Point& point) {
  Cells cells{labels.ids[k], labels.names[k], "", "", ""};
  for (int d = 0; d < coordinate_count(space); ++d) cells[2 + d] = fmt::format("{:.7g}", point[d]);
  return cells;
}

std::string loss_text(const std::optional<double>& error) {
  return error == kInfinity ? "undetermined" : error ? short_number(*error) : "";
}

Cells advice_cells(const CaseResult& result, Index k) {
  if (result.site_advice.empty()) return {loss_text(result.error_if_lost(k)), "", "", "", ""};
  const auto& [rmse, folds, substitute] = result.site_advice[k];
  const NodeLabels& labels = result.substitute_labels;
  return {"", loss_text(rmse), folds ? fmt::format("{}/{}", *folds, result.folds) : "",
          (labels.names[k].empty() ? labels.ids : labels.names)[k],
          substitute ? short_number(substitute->rmse) : ""};
}

std::string next_table(const CaseResult& result, Space space, bool priced) {
  std::vector<Cells> rows{joined(
      site_header(space), {"cost", result.rmse_after.empty() ? "error removed" : "RMSE with it"})};
  for (std::size_t k = 0; k < result.advice.additions.size(); ++k) {
    const auto& addition = result.advice.additions[k];
    rows.push_back(
        joined(site_cells(result.addition_labels, k, space, addition.coordinates),
               {priced ? short_number(addition.cost) : "",
                short_number(result.rmse_after.empty() ? addition.gain : result.rmse_after[k])}));
  }
  return rows.size() > 1 ? "\nThe next sites to add, in turn:\n" + aligned(rows, 2) : "";
}

}  // namespace

std::string site_tables(const CaseResult& result, Space space, const DesignSpec& spec) {
  constexpr Index kMaxShown = 100;
  const bool priced = !spec.cost_column.empty();
  const Design& design = result.design;
  const bool repeats = design.total_readings() > design.nodes.size();
  std::vector<Cells> rows{
      joined(site_header(space), {"readings", "cost", "error added if lost", "RMSE if lost",
                                  "folds", "substitute", "RMSE with it", ""})};
  Index sites = 0;
  for (Index k = 0; k < design.nodes.size(); ++k) {
    const Site& site = design.nodes.sites[k];
    if ((spec.adds && design.readings[k] == site.existing) || ++sites > kMaxShown) continue;
    const Cells amounts{repeats ? std::to_string(design.readings[k]) : "",
                        priced ? short_number(result.cost_at(k)) : ""};
    rows.push_back(joined(joined(site_cells(result.labels, k, space, site.coordinates), amounts),
                          advice_cells(result, k)));
    rows.back().emplace_back(site.existing > 0 ? "existing" : "");
  }
  std::string text;
  if (rows.size() > 1) {
    text = fmt::format("\nThe {}sites of case {} ({}):\n{}", spec.adds ? "new " : "", result.number,
                       !result.site_advice.empty()
                           ? "with all of them the RMSE is " + short_number(result.evaluation.rmse)
                           : fmt::format("{}squared error, summed over the nodes",
                                         spec.has_targets() ? "weighted " : ""),
                       aligned(rows, 2));
  }
  if (sites > kMaxShown) text += fmt::format("... and {} more in designs.csv\n", sites - kMaxShown);
  return text + next_table(result, space, priced);
}

std::string curve_table(const Scenario& scenario, const Inputs& inputs, const Results& results,
                        const CaseResult& result) {
  if (!result.curve) return "";
  const ErrorCurve& curve = *result.curve;
  std::vector<Cells> rows{
      {result.new_sites() < result.design.nodes.size() ? "new sites" : "sites"}};
  for (const Index count : curve.sites) rows.front().push_back(std::to_string(count));
  const auto add = [&](const std::string& name, const std::vector<double>& errors) {
    if (errors.empty()) return;
    rows.push_back({name});
    for (const double error : errors) rows.back().push_back(three_digits(error));
  };
  if (curve.variables.size() == 1) {
    add("one by one", curve.variables.front().chosen);
    add("evenly spread", curve.variables.front().spread);
    add("at random", curve.variables.front().random);
  }
  for (std::size_t v = 0; v < curve.variables.size() && curve.variables.size() > 1; ++v)
    add(inputs.variables[v].name, curve.variables[v].chosen);
  return fmt::format("\nHow many are enough (RMSE {}):\n{}",
                     scenario.design.has_targets() ? "at the targets"
                     : results.over_area           ? "at places with no sensor"
                     : inputs.has_history()        ? "on unseen data"
                                                   : "under the prior",
                     aligned(rows, 1));
}

}  // namespace vantage
