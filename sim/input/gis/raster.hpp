#pragma once

#include <optional>
#include <vector>

#include "vantage/core/data/raster.hpp"
#include "vantage/core/graph/geometry.hpp"

namespace vantage {

/// The least and the greatest x and y of something.
struct Bounds {
  std::array<double, 2> min;
  std::array<double, 2> max;

  /// Of the points whose x is finite.
  static Bounds of(const std::vector<Point>& points);
};

/// For each range of longitudes, the multiple of 360 to add so that the widest gap between the
/// ranges lies outside them all.
std::vector<double> longitude_turns(const std::vector<std::array<double, 2>>& ranges);
/// Adds those turns to points.
void unwrap_longitudes(std::vector<Point>& points);

/// The fewest cells that cover the bounds, centred on them. None if they are too many.
std::optional<Raster> raster_over(const Bounds& bounds, const std::array<double, 2>& step);

/// The raster whose centres the points are, if they fill a good part of one.
std::optional<Raster> raster_through(const std::vector<Point>& points);

}  // namespace vantage
