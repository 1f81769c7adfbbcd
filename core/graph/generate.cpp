#include "vantage/core/graph/generate.hpp"

#include <cmath>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/random.hpp"

namespace vantage {

namespace {

constexpr Index kClusters = 12;
constexpr double kBackgroundFraction = 0.1;

Point uniform_point(RandomStream& random, int dimensions) {
  Point point{};
  for (int d = 0; d < dimensions; ++d) point[d] = random.uniform();
  return point;
}

Point clustered_point(RandomStream& random, int dimensions, std::uint64_t seed) {
  if (random.uniform() < kBackgroundFraction) return uniform_point(random, dimensions);
  RandomStream cluster(seed, Purpose::clusters, random.below(kClusters));
  const double spread = 0.02 + 0.06 * cluster.uniform();
  Point point{};
  for (int d = 0; d < dimensions; ++d) {
    const double centre = 0.1 + 0.8 * cluster.uniform();
    do {
      point[d] = centre + spread * random.normal();
    } while (point[d] < 0 || point[d] > 1);
  }
  return point;
}

Point grid_point(Index position, Index side, int dimensions) {
  Point point{};
  for (int d = 0; d < dimensions; ++d, position /= side) {
    point[d] =
        side == 1 ? 0.5 : static_cast<double>(position % side) / static_cast<double>(side - 1);
  }
  return point;
}

}  // namespace

PointSet generate_points(const Communicator& comm, Pattern pattern, Index count, int dimensions,
                         std::uint64_t seed) {
  require_at_least({"count"}, count, 0);
  require_between({"dimensions"}, dimensions, 2, 3);
  PointSet points{Layout::even(comm, count), dimensions == 3 ? Space::volume : Space::plane, {}};
  Index side = 1;
  while (side * side * (dimensions == 3 ? side : 1) < count) ++side;
  points.coordinates.reserve(points.layout.owned());
  for (Index position = points.layout.begin(); position < points.layout.end(); ++position) {
    RandomStream random(seed, Purpose::points, position);
    switch (pattern) {
      case Pattern::uniform:
        points.coordinates.push_back(uniform_point(random, dimensions));
        break;
      case Pattern::clustered:
        points.coordinates.push_back(clustered_point(random, dimensions, seed));
        break;
      case Pattern::grid:
        points.coordinates.push_back(grid_point(position, side, dimensions));
        break;
    }
  }
  return points;
}

}  // namespace vantage
