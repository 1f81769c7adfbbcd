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

/// Whether planar points could be degrees, and lie and are written as those usually are: away from
/// the origin or all over the world, and with several decimals. Collective.
bool looks_like_degrees(const PointSet& points);

/// Warns of x and y that look like degrees, and of a z that may be a measurement. Collective.
void warn_of_coordinates(const InputContext& context, const Table& table,
                         const CoordinateColumns& where, const PointSet& points);

/// What longitude and latitude 0,0 mean in a list of stations.
enum class NullIsland {
  place,      ///< or no station is there
  ambiguous,  ///< it is among the others, but they are surveyed to several decimals
  unknown,    ///< an unknown position: it is far from all others, or many stations share it
};
/// Collective.
NullIsland judge_null_island(const Communicator& comm, const Positions& positions);

}  // namespace vantage
