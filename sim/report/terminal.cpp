#include "vantage/sim/report/terminal.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/report/text_table.hpp"
#include "vantage/sim/study/design_files.hpp"

namespace vantage {

namespace {

using Rows = std::vector<std::vector<std::string>>;

/// A field of a result by its JSON pointer; empty if it is absent.
std::string field_text(const Json& result, const char* pointer) {
  const Json::json_pointer at(pointer);
  return result.contains(at) ? short_number(result.at(at)) : "";
}

std::string percent_text(const Json& result, const char* pointer) {
  const Json::json_pointer at(pointer);
  if (!result.contains(at)) return "";
  return short_number(result.at(at)) == "-"
             ? "-"
             : fmt::format("{:.1f}%", std::floor(1000 * result.at(at).get<double>() + 1e-6) / 10);
}

std::string case_table(const Json& summary, bool priced) {
  const bool learned = summary.contains("prior");
  const bool by_information = summary["results"].front()["criterion"] == "D";
  Rows rows{{"case", "method", "budget", "spent", "noise", "sites", "error", "simulated", "NMSE",
             "over draws", "RMSE", "at targets", "unseen RMSE", "replay RMSE", "log det",
             "efficiency", "delivered", "first death"}};
  for (const Json& result : summary["results"]) {
    const auto text = [&](const char* pointer, bool shown = true) {
      return shown ? field_text(result, pointer) : "";
    };
    std::string simulated = text("/simulated/error", !learned || result.contains("network"));
    if (simulated.size() > 1 && text("/simulated/error_stderr") != "-") {
      simulated += fmt::format(" ± {:.2g}", result["simulated"]["error_stderr"].get<double>());
    }
    const bool determined = result["determined"];
    rows.push_back(
        {text("/case"), result["method"], text("/budget"), text("/cost", priced),
         text("/noise_variance"), text("/sites"),
         determined ? text("/expected_error", !learned || result.contains("network"))
                    : "undetermined",
         simulated, text("/expected_nmse", !learned), text("/over_draws/expected_nmse", !learned),
         text("/expected_rmse"), text("/target_rmse"), text("/cross_validated/rmse"),
         text("/replay/rmse"), text("/logdet", by_information),
         result["optimal"] == true ? "optimal" : percent_text(result, "/efficiency"),
         percent_text(result, "/network/delivered_share"), text("/network/first_death_round")});
  }
  return aligned(rows, 2);
}

std::vector<std::string> place_cells(Space space, const Point& point) {
  std::vector<std::string> cells(3);
  for (int d = 0; d < coordinate_count(space); ++d) cells[d] = fmt::format("{:.7g}", point[d]);
  return cells;
}

std::string site_tables(const CaseResult& result, Space space, bool priced, bool weighted) {
  constexpr Index kMostShown = 100;
  const std::string first = space == Space::globe ? "lon" : "x";
  const std::string second = space == Space::globe ? "lat" : "y";
  Rows rows{{"node", "name", first, second, "z", "readings", "cost", "error added if lost", ""}};
  const Design& design = result.design;
  for (Index k = 0; k < std::min(kMostShown, design.nodes.size()); ++k) {
    const Site& site = design.nodes.sites[k];
    const auto at = place_cells(space, site.coordinates);
    rows.push_back(
        {result.ids[k], result.names[k], at[0], at[1], at[2], std::to_string(design.readings[k]),
         priced ? short_number(site.cost * static_cast<double>(design.readings[k] - site.existing))
                : "",
         std::isinf(loss_at(result, k)) ? "undetermined" : short_number(loss_at(result, k)),
         site.existing > 0 ? "existing" : ""});
  }
  std::string text;
  if (rows.size() > 1) {
    text += fmt::format("\nThe sites of case {} ({}squared error, summed over the nodes):\n{}",
                        result.number, weighted ? "weighted " : "", aligned(rows, 2));
  }
  if (design.nodes.size() > kMostShown)
    text += fmt::format("... and {} more in designs.csv\n", design.nodes.size() - kMostShown);

  rows = {{"node", "name", first, second, "z", "cost", "error removed"}};
  for (std::size_t k = 0; k < result.advice.additions.size(); ++k) {
    const auto& addition = result.advice.additions[k];
    const auto at = place_cells(space, addition.coordinates);
    rows.push_back({result.addition_ids[k], result.addition_names[k], at[0], at[1], at[2],
                    priced ? short_number(addition.cost) : "", short_number(addition.gain)});
  }
  return rows.size() > 1 ? text + "\nThe next sites to add, in turn:\n" + aligned(rows, 2) : text;
}

}  // namespace

std::string terminal_report(const Json& summary, const std::vector<CaseResult>& results,
                            Space space, bool priced) {
  const Json& graph = summary["graph"];
  std::string text = fmt::format(
      "{} nodes, {} edges, criterion {}\n\n{}", graph["nodes"].dump(), graph["edges"].dump(),
      summary["results"].front()["criterion"].get<std::string>(), case_table(summary, priced));
  const auto is_best = [](const CaseResult& result) { return result.method->name == "best"; };
  if (results.size() > 1 && std::ranges::count_if(results, is_best) != 1) return text;
  const CaseResult& chosen =
      results.size() == 1 ? results.front() : *std::ranges::find_if(results, is_best);
  const Json& result = summary["results"][chosen.number - 1];
  text += site_tables(chosen, space, priced, result.contains("target_rmse"));
  if (result.contains("cross_validated") && result["determined"] == true) {
    text += fmt::format(
        "\nOn unseen data expect an RMSE of {} over all stations, and {} at those not read, in the "
        "readings' units (cross-validated).\n",
        field_text(result, "/cross_validated/rmse"),
        field_text(result, "/cross_validated/rmse_unread"));
  }
  return text;
}

}  // namespace vantage
