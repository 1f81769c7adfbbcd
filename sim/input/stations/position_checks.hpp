#pragma once

#include "vantage/core/graph/nodes.hpp"
#include "vantage/sim/input/tables/coordinates.hpp"

namespace vantage {

/// The box around every rank's points.
struct Extent {
  Point low;
  Point high;

  double along(int axis) const { return high[axis] - low[axis]; }
};
/// Collective.
Extent extent_of(const Communicator& comm, const std::vector<Point>& points);

/// The points as they are meant. An x and a y that lie and are written as degrees are become lon
/// and lat, and a z that is a measurement is dropped. Throws InputError if they may be either.
/// Collective.
PointSet settle_space(const InputContext& context, const Table& table,
                      const CoordinateColumns& where, PointSet points);

/// What longitude and latitude 0,0 mean in a list of stations.
enum class NullIsland {
  place,      ///< or no station is there
  ambiguous,  ///< it is among the others, but they are surveyed to several decimals
  unknown,    ///< an unknown position: it is far from all others, or many stations share it
};
/// Collective.
NullIsland judge_null_island(const Communicator& comm, const Positions& positions);

}  // namespace vantage
