#pragma once

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/types.hpp"

namespace vantage {

/// What a node's coordinates mean.
enum class Space {
  none,    ///< the nodes have no coordinates
  plane,   ///< x, y
  volume,  ///< x, y, z
  globe,   ///< longitude and latitude in degrees; distances are great circles in km
};

constexpr double kEarthRadiusKm = 6371.0088;
constexpr double kKmPerDegree = kEarthRadiusKm * kRadiansPerDegree;

constexpr int coordinate_count(Space space) {
  if (space == Space::none) return 0;
  return space == Space::volume ? 3 : 2;
}

/// A point in Euclidean space whose straight-line distances, or chords, order as true distances do.
Point embed(Space space, const Point& coordinates);
double distance_of_chord(Space space, double chord);
double chord_of_distance(Space space, double distance);

}  // namespace vantage
