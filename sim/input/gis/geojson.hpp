#pragma once

#include "vantage/sim/input/text/table.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

/// A row for each feature, with its properties and then its coordinates. Any geometry but a point
/// is an error. `assumed_crs` is that of a text that names none; if empty, it is lon and lat.
Table table_of_features(const Text& geojson, const std::string& assumed_crs);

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
