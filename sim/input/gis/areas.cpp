#include "vantage/sim/input/gis/areas.hpp"

#include <fmt/core.h>

#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry/algorithms/covered_by.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point_xy.hpp>
#include <boost/geometry/geometries/polygon.hpp>
#include <boost/geometry/strategies/cartesian/point_in_poly_winding.hpp>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/json.hpp"

namespace vantage {

namespace {

using Corner = boost::geometry::model::d2::point_xy<double>;

struct Area {
  boost::geometry::model::polygon<Corner> polygon;
  std::array<double, 2> low{1e300, 1e300};
  std::array<double, 2> high{-1e300, -1e300};

  bool covers(double x, double y) const {
    return x >= low[0] && x <= high[0] && y >= low[1] && y <= high[1] &&
           boost::geometry::covered_by(Corner(x, y), polygon);
  }
};

class AreaReader {
 public:
  AreaReader(const Text& text, Space space) : source_(text.source), space_(space) {
    read(parse_json(text), "");
    if (areas.empty()) throw fail("", "there is no polygon");
  }

  std::vector<Area> areas;

 private:
  InputError fail(const std::string& pointer, std::string_view message) const {
    return InputError{
        fmt::format("{}: at {}: {}", source_, pointer.empty() ? "the top" : pointer, message)};
  }

  const Json& list_at(const Json& object, const char* key, const std::string& pointer) const {
    if (!object.contains(key) || !object[key].is_array())
      throw fail(pointer, fmt::format("{} must be a list", key));
    return object[key];
  }

  void read(const Json& object, const std::string& pointer) {
    if (!object.is_object() || !object.contains("type") || !object["type"].is_string()) {
      throw fail(pointer, "a GeoJSON object needs a type");
    }
    const std::string type = object["type"];
    if (type == "Feature") {
      if (!object.contains("geometry")) throw fail(pointer, "a feature needs a geometry");
      if (!object["geometry"].is_null()) read(object["geometry"], pointer + "/geometry");
    } else if (type == "FeatureCollection" || type == "GeometryCollection") {
      const char* key = type == "FeatureCollection" ? "features" : "geometries";
      Index k = 0;
      for (const auto& item : list_at(object, key, pointer))
        read(item, fmt::format("{}/{}/{}", pointer, key, k++));
    } else if (type == "Polygon") {
      read_polygon(list_at(object, "coordinates", pointer), pointer);
    } else if (type == "MultiPolygon") {
      for (const auto& rings : list_at(object, "coordinates", pointer))
        read_polygon(rings, pointer);
    } else {
      throw fail(pointer,
                 fmt::format("a {} has no area; use Polygon or MultiPolygon", in_quotes(type)));
    }
  }

  void read_polygon(const Json& rings, const std::string& pointer) {
    if (!rings.is_array() || rings.empty()) throw fail(pointer, "a polygon is a list of rings");
    Area& area = areas.emplace_back();
    for (const auto& corners : rings) {
      if (!corners.is_array() || corners.size() < 3)
        throw fail(pointer, "a ring needs at least three corners");
      auto& ring = area.polygon.outer().empty() ? area.polygon.outer()
                                                : area.polygon.inners().emplace_back();
      for (const auto& corner : corners) {
        if (!corner.is_array() || corner.size() < 2 || !corner[0].is_number() ||
            !corner[1].is_number()) {
          throw fail(pointer, "a corner is a list of two numbers");
        }
        const std::array<double, 2> at{corner[0].get<double>(), corner[1].get<double>()};
        if (space_ == Space::globe && (std::abs(at[1]) > 90 || std::abs(at[0]) > 360)) {
          throw fail(pointer,
                     fmt::format("[{}, {}] is not a longitude and a latitude, in that order", at[0],
                                 at[1]));
        }
        ring.emplace_back(at[0], at[1]);
        for (int d = 0; d < 2; ++d) {
          area.low[d] = std::min(area.low[d], at[d]);
          area.high[d] = std::max(area.high[d], at[d]);
        }
      }
      ring.push_back(ring.front());
    }
  }

  std::string source_;
  Space space_;
};

}  // namespace

std::vector<bool> inside_areas(const Text& geojson, Space space, const std::vector<Point>& points) {
  const AreaReader reader(geojson, space);
  std::vector<bool> inside;
  inside.reserve(points.size());
  for (const Point& point : points) {
    inside.push_back(std::ranges::any_of(reader.areas, [&](const Area& area) {
      return area.covers(point[0], point[1]) ||
             (space == Space::globe &&
              (area.covers(point[0] - 360, point[1]) || area.covers(point[0] + 360, point[1])));
    }));
  }
  return inside;
}

}  // namespace vantage
