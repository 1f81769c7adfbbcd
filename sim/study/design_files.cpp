#include "vantage/sim/study/design_files.hpp"

#include <cmath>

#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/output/csv_writer.hpp"

namespace vantage {

double loss_at(const CaseResult& result, Index k) {
  return result.advice.losses.empty() ? std::nan("") : result.advice.losses[k];
}

void write_designs(OutputFolder& folder, Space space, const std::vector<CaseResult>& results) {
  CsvWriter designs;
  CsvWriter next;
  Json features = Json::array();
  designs.raw("case,node,readings")
      .coordinate_names(space)
      .raw("existing,cost,error_if_lost")
      .end_row();
  next.raw("case,order,node").coordinate_names(space).raw("cost,error_removed").end_row();
  for (const CaseResult& result : results) {
    for (Index k = 0; k < result.design.nodes.size(); ++k) {
      const Site& site = result.design.nodes.sites[k];
      const Index readings = result.design.readings[k];
      const double cost = site.cost * static_cast<double>(readings - site.existing);
      designs.whole(result.number)
          .text(result.ids[k])
          .whole(readings)
          .coordinates(space, site.coordinates);
      designs.flag(site.existing > 0).number(cost).number(loss_at(result, k)).end_row();
      if (space != Space::globe) continue;
      const double lon =
          site.coordinates[0] > 180 ? site.coordinates[0] - 360 : site.coordinates[0];
      features.push_back(
          {{"type", "Feature"},
           {"geometry", {{"type", "Point"}, {"coordinates", {lon, site.coordinates[1]}}}},
           {"properties",
            {{"case", result.number},
             {"method", result.method->name},
             {"node", result.ids[k]},
             {"readings", readings},
             {"existing", site.existing > 0},
             {"cost", cost},
             {"error_if_lost", loss_at(result, k)}}}});
    }
    for (Index k = 0; k < count_of(result.advice.additions); ++k) {
      const auto& addition = result.advice.additions[k];
      next.whole(result.number)
          .whole(k + 1)
          .text(result.addition_ids[k])
          .coordinates(space, addition.coordinates);
      next.number(addition.cost).number(addition.gain).end_row();
    }
  }
  folder.create("designs.csv").append_once(designs.str());
  folder.create("next_sites.csv").append_once(next.str());
  if (space == Space::globe) {
    folder.create("designs.geojson")
        .append_once(json_text({{"type", "FeatureCollection"}, {"features", features}}, -1));
  }
}

}  // namespace vantage
