#pragma once

#include "vantage/sim/input/stations/node_list.hpp"
#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/output/case_tables.hpp"
#include "vantage/sim/study/results.hpp"

namespace vantage {

/// Adds to designs.csv and next_sites.csv, and for longitudes and latitudes to the features of
/// designs.geojson. The tables have the columns of the `widest` space, if the nodes have fewer.
/// Collective.
void write_designs(CaseTables& tables, const NodeList& list, Space widest,
                   const std::vector<CaseResult>& results, Json& features);

/// Adds to site_advice.csv. Collective.
void write_site_advice(CaseTables& tables, const NodeList& list,
                       const std::vector<CaseResult>& results);

}  // namespace vantage
