#pragma once

#include "vantage/sim/input/tables/node_list.hpp"
#include "vantage/sim/output/folder/output_folder.hpp"
#include "vantage/sim/study/results.hpp"

namespace vantage {

/// Writes designs.csv, next_sites.csv and, for longitudes and latitudes, designs.geojson.
/// Collective.
void write_designs(OutputFolder& folder, const NodeList& list,
                   const std::vector<CaseResult>& results);

}  // namespace vantage
