#pragma once

#include "vantage/sim/input/stations/node_list.hpp"
#include "vantage/sim/input/tables/coordinates.hpp"

namespace vantage {

/// This rank's rows about stations. A station may have several, or no position.
struct StationRows {
  Table table;
  CoordinateColumns where;
  Positions positions;
  std::vector<std::string> ids = {};
  std::vector<std::string> names = {};  ///< empty if there are none

  /// Keeps the rows that are marked.
  void keep(const std::vector<bool>& marked);
};

/// Where the rows come from, which decides what may be corrected.
enum class RowOrigin {
  list,      ///< rows of one id that are close together are one station
  exported,  ///< stations are repeated as a matter of course, and may have moved
  graph,     ///< a graph file's own nodes, whose ids never repeat
};

/// One node for each station. Those with no position are left out; but if `edges` need them all,
/// the coordinates are given up instead. Collective.
NodeList clean_stations(const InputContext& context, StationRows rows, RowOrigin origin,
                        bool edges);

/// Whether all rows of each id are close enough together to be one station. Collective.
bool repeats_stay_in_place(const InputContext& context, const Positions& positions,
                           const std::vector<std::string>& ids);

}  // namespace vantage
