#pragma once

#include <vector>

#include "vantage/sim/input/bytes/members.hpp"
#include "vantage/sim/input/context.hpp"
#include "vantage/sim/input/gis/geojson.hpp"
#include "vantage/sim/input/gis/raster.hpp"

namespace vantage {

/// Whether a file's name is that of areas: GeoJSON, a shapefile or a GeoPackage, packed or not.
bool names_areas(std::string_view name);

/// Polygons, as nodes in some space see them. Edges are straight in the polygons' own coordinates.
/// Nothing here communicates.
class Area {
 public:
  static Area read(const InputContext& context, std::vector<Member> members, Space space);
  /// The convex hull of some points. On the globe it goes the short way round.
  static Area hull_of(std::vector<Point> points, Space space);

  /// For each point, whether it lies in or on a polygon, and not inside a hole.
  std::vector<bool> covers(const InputContext& context, std::vector<Point> points) const;
  /// In the nodes' coordinates.
  Bounds bounds(const InputContext& context) const;

 private:
  Area(std::vector<Polygon> polygons, std::string crs, std::string source)
      : polygons_(std::move(polygons)), crs_(std::move(crs)), source_(std::move(source)) {}

  bool is_projected() const;

  std::vector<Polygon> polygons_;
  std::string crs_;  ///< empty unless the nodes are on the globe
  std::string source_;
};

}  // namespace vantage
