#pragma once

#include <vector>

#include "vantage/core/graph/geometry.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

/// For each point, whether it lies in or on a polygon of a GeoJSON text, and not inside a hole.
/// Edges are straight in the coordinates, as RFC 7946 has them. Anything but polygons is an error.
std::vector<bool> inside_areas(const Text& geojson, Space space, const std::vector<Point>& points);

}  // namespace vantage
