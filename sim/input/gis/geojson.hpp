#pragma once

#include "vantage/sim/input/text/table.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

/// A row for each feature, with its properties and then its coordinates. Any geometry but a point
/// is an error. A text that names no reference system is in lon and lat (RFC 7946), unless
/// `given_crs` is planar, or is not empty and the points cannot be degrees.
Table table_of_features(const Text& geojson, const std::string& given_crs);

/// Its last corner need not repeat its first.
using Ring = std::vector<std::array<double, 2>>;
/// The outline, and then any holes.
using Polygon = std::vector<Ring>;

struct Areas {
  std::vector<Polygon> polygons;
  std::string crs;  ///< empty if the text names none
};

/// Empty geometries are skipped. Any other but a polygon is an error.
Areas areas_of_features(const Text& geojson);

}  // namespace vantage
