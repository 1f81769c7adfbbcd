#include "vantage/sim/output/design_files.hpp"

#include "vantage/sim/output/csv_writer.hpp"

namespace vantage {

void write_designs(CaseTables& tables, const NodeList& list, Space widest,
                   const std::vector<CaseResult>& results, Json& features) {
  const Space space = list.points().space;
  if (coordinate_count(widest) <= coordinate_count(space)) widest = space;
  const auto add_place = [&](CsvWriter& csv, const Point& point) {
    csv.coordinates(space, point);
    for (int d = coordinate_count(space); d < coordinate_count(widest); ++d) csv.raw("");
  };
  const auto end_row = [&](CsvWriter& csv, std::string_view name) {
    if (list.has_names()) csv.text(name);
    csv.end_row();
  };
  CsvWriter designs;
  CsvWriter next;
  if (space == Space::globe && features.is_null()) features = Json::array();
  end_row(
      designs.raw("case,node,readings").coordinate_names(widest).raw("existing,cost,error_if_lost"),
      "name");
  next.raw("case,order,node").coordinate_names(widest).raw("cost,error_removed");
  if (list.has_names()) next.raw("name");
  next.raw("rmse_with_it").end_row();
  SharedFile& designs_file = tables.open("designs.csv", std::exchange(designs, CsvWriter()).str());
  SharedFile& next_file = tables.open("next_sites.csv", std::exchange(next, CsvWriter()).str());
  for (const CaseResult& result : results) {
    for (Index k = 0; k < result.design.nodes.size(); ++k) {
      const Site& site = result.design.nodes.sites[k];
      const Index readings = result.design.readings[k];
      const double cost = result.cost_at(k);
      designs.whole(result.number).text(result.labels.ids[k]).whole(readings);
      add_place(designs, site.coordinates);
      end_row(designs.flag(site.existing > 0).number(cost).number(result.error_if_lost(k)),
              result.labels.names[k]);
      if (space != Space::globe) continue;
      const double lon =
          site.coordinates[0] > 180 ? site.coordinates[0] - 360 : site.coordinates[0];
      features.push_back(
          {{"type", "Feature"},
           {"geometry", {{"type", "Point"}, {"coordinates", {lon, site.coordinates[1]}}}},
           {"properties",
            {{"case", result.number},
             {"method", result.name},
             {"node", result.labels.ids[k]},
             {"readings", readings},
             {"existing", site.existing > 0},
             {"cost", cost},
             {"error_if_lost", or_null(result.error_if_lost(k))}}}});
      if (list.has_names()) features.back()["properties"]["name"] = result.labels.names[k];
    }
    for (Index k = 0; k < count_of(result.advice.additions); ++k) {
      const auto& addition = result.advice.additions[k];
      next.whole(result.number).whole(k + 1).text(result.addition_labels.ids[k]);
      add_place(next, addition.coordinates);
      next.number(addition.cost).number(addition.gain);
      if (list.has_names()) next.text(result.addition_labels.names[k]);
      next.number(result.rmse_after.empty() ? std::nullopt : std::optional(result.rmse_after[k]))
          .end_row();
    }
  }
  designs_file.append_once(designs.str());
  next_file.append_once(next.str());
}

void write_site_advice(CaseTables& tables, const NodeList& list,
                       const std::vector<CaseResult>& results) {
  SharedFile& file =
      tables.open("site_advice.csv",
                  std::string("case,node,rmse_if_lost,folds,substitute,rmse_with_substitute") +
                      (list.has_names() ? ",name,substitute_name\n" : "\n"));
  CsvWriter csv;
  for (const CaseResult& result : results) {
    for (std::size_t k = 0; k < result.site_advice.size(); ++k) {
      const SiteAdvice& advice = result.site_advice[k];
      const auto other = advice.substitute.value_or(SiteAdvice::Replacement{-1, kInfinity});
      csv.whole(result.number).text(result.labels.ids[k]).number(advice.rmse_if_lost);
      csv.raw(advice.folds ? std::to_string(*advice.folds) : "")
          .text(result.substitute_labels.ids[k])
          .number(other.rmse);
      if (list.has_names())
        csv.text(result.labels.names[k]).text(result.substitute_labels.names[k]);
      csv.end_row();
    }
  }
  file.append_once(csv.str());
}

}  // namespace vantage
