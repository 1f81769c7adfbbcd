#include "vantage/sim/input/gis/polygon_index.hpp"

#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry/algorithms/convex_hull.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/multi_point.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/geometries/ring.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <unordered_map>

namespace vantage {

namespace {

namespace geometry = boost::geometry;
using Corner = geometry::model::point<double, 2, geometry::cs::cartesian>;
using Box = geometry::model::box<Corner>;
using Boxed = std::pair<Box, std::size_t>;
using BoxTree = geometry::index::rtree<Boxed, geometry::index::linear<16>>;
using Position = Ring::value_type;

/// A smaller ring is searched edge by edge.
constexpr std::size_t kMinIndexedEdges = 32;

Box box_around(std::span<const Position> corners) {
  const auto [west, east] =
      std::ranges::minmax(corners, {}, [](const Position& p) { return p[0]; });
  const auto [south, north] =
      std::ranges::minmax(corners, {}, [](const Position& p) { return p[1]; });
  return {{west[0], south[1]}, {east[0], north[1]}};
}

std::array<Position, 2> edge_of(const Ring& ring, std::size_t k) {
  return {ring[k], ring[(k + 1) % ring.size()]};
}

std::vector<Boxed> found_in(const BoxTree& tree, const Box& box) {
  std::vector<Boxed> found;
  tree.query(geometry::index::intersects(box), std::back_inserter(found));
  return found;
}

/// The winding number of a ring about a point, from the edges that cross a ray to its east.
struct Winding {
  Position point;
  int number = 0;
  bool on_edge = false;

  void add(const std::array<Position, 2>& edge) {
    const auto& [a, b] = edge;
    const auto [x, y] = point;
    const double side = (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
    on_edge |= side == 0 && x >= std::min(a[0], b[0]) && x <= std::max(a[0], b[0]) &&
               y >= std::min(a[1], b[1]) && y <= std::max(a[1], b[1]);
    if (a[1] <= y && y < b[1] && side > 0) ++number;
    if (b[1] <= y && y < a[1] && side < 0) --number;
  }
};

}  // namespace

struct PolygonIndex::Trees {
  struct Part {
    const Ring* ring;
    std::size_t polygon;
    bool hole;
  };

  std::vector<Part> parts;
  BoxTree rings;
  std::unordered_map<std::size_t, BoxTree> edges;  ///< by part

  Winding winding(std::size_t part, const Position& point) const {
    const Ring& ring = *parts[part].ring;
    Winding winding{point};
    if (const auto tree = edges.find(part); tree != edges.end()) {
      const Box ray{{point[0], point[1]}, {std::numeric_limits<double>::max(), point[1]}};
      for (const auto& [box, k] : found_in(tree->second, ray)) winding.add(edge_of(ring, k));
    } else {
      for (std::size_t k = 0; k < ring.size(); ++k) winding.add(edge_of(ring, k));
    }
    return winding;
  }
};

PolygonIndex::PolygonIndex(const std::vector<Polygon>& polygons) {
  auto trees = std::make_shared<Trees>();
  std::vector<Boxed> boxes;
  for (std::size_t p = 0; p < polygons.size(); ++p) {
    for (const Ring& ring : polygons[p]) {
      const std::size_t part = trees->parts.size();
      trees->parts.push_back({&ring, p, &ring != &polygons[p].front()});
      boxes.emplace_back(box_around(ring), part);
      if (ring.size() < kMinIndexedEdges) continue;
      std::vector<Boxed> edges(ring.size());
      for (std::size_t k = 0; k < ring.size(); ++k) edges[k] = {box_around(edge_of(ring, k)), k};
      trees->edges.emplace(part, BoxTree(edges));
    }
  }
  trees->rings = BoxTree(boxes);
  trees_ = std::move(trees);
}

bool PolygonIndex::covers(double x, double y) const {
  // In the order of the parts, a polygon's holes follow its outline.
  auto near = found_in(trees_->rings, {{x, y}, {x, y}});
  std::ranges::sort(near, {}, &Boxed::second);
  std::optional<std::size_t> inside;
  for (const auto& [box, k] : near) {
    const Trees::Part& part = trees_->parts[k];
    if (inside && inside != part.polygon) return true;
    if (part.hole && !inside) continue;
    const Winding winding = trees_->winding(k, {x, y});
    if (!part.hole && (winding.on_edge || winding.number != 0)) inside = part.polygon;
    if (part.hole && !winding.on_edge && winding.number != 0) inside.reset();
  }
  return inside.has_value();
}

Ring convex_hull(const std::vector<Point>& points) {
  namespace geometry = boost::geometry;
  using Flat = geometry::model::point<double, 2, geometry::cs::cartesian>;
  geometry::model::multi_point<Flat> all;
  for (const Point& point : points) all.emplace_back(point[0], point[1]);
  geometry::model::ring<Flat> hull;
  geometry::convex_hull(all, hull);
  Ring ring;
  for (const Flat& corner : hull) ring.push_back({corner.get<0>(), corner.get<1>()});
  return ring;
}

}  // namespace vantage
