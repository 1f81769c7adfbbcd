#pragma once

#include <memory>

#include "vantage/sim/input/gis/geojson.hpp"

namespace vantage {

/// Finds whether points lie in polygons, by an R-tree of the polygons and one of each large ring's
/// edges. A point costs the edges that a ray from it meets, not all edges.
class PolygonIndex {
 public:
  /// The polygons must outlive the index.
  explicit PolygonIndex(const std::vector<Polygon>& polygons);

  /// In or on some polygon, and not inside one of its holes.
  bool covers(double x, double y) const;

 private:
  struct Trees;
  std::shared_ptr<const Trees> trees_;
};

/// Of the points' x and y.
Ring convex_hull(const std::vector<Point>& points);

}  // namespace vantage
