#include "vantage/sim/input/gis/areas.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/crs.hpp"
#include "vantage/sim/input/gis/layers.hpp"
#include "vantage/sim/input/gis/polygon_index.hpp"

namespace vantage {

namespace {

struct AreaLayer {
  std::string name;
  std::string source;
  Areas areas;
};

/// The layer that input.sheet names, or else the only one that has polygons.
AreaLayer area_layer(const InputContext& context, std::vector<Member> members) {
  const std::string source = members.front().source;
  std::vector<AreaLayer> found;
  std::vector<std::string> names;
  std::string first_error;
  for (Member& member : members) {
    if (!holds_features(member.format)) {
      if (members.size() > 1) continue;
      if (member.format != Format::text) throw error_in(source, refusal_of(member.bytes));
      member.format = Format::json;  // so that the error names the line
    }
    for (const Layer& layer : feature_layers_of(context, std::move(member))) {
      try {
        found.push_back({layer.name, layer.text.source, areas_of_features(layer.text)});
      } catch (const InputError& error) {
        if (first_error.empty()) first_error = error.what();
        continue;
      }
      names.push_back(layer.name);
      if (context.options.sheet.empty() || !is_named(layer.name, context.options.sheet)) continue;
      context.mark_applied("sheet");
      return std::move(found.back());
    }
  }
  if (found.size() == 1) return std::move(found.front());
  if (found.empty() && !first_error.empty()) throw InputError(first_error);
  throw error_in(source, found.empty() ? "there is no GeoJSON, shapefile or GeoPackage here"
                                       : fmt::format("the areas may be {}; name one with --sheet",
                                                     listed_in_quotes(names, 20)));
}

/// A corner that cannot be a longitude and a latitude, if there is one.
std::optional<Ring::value_type> corner_off_the_globe(const Areas& areas) {
  for (const Polygon& polygon : areas.polygons) {
    for (const Ring& ring : polygon) {
      for (const auto& corner : ring) {
        if (std::abs(corner[0]) > 360 || std::abs(corner[1]) > 90) return corner;
      }
    }
  }
  return std::nullopt;
}

/// The reference system of areas that go with nodes on the globe.
std::string crs_beside_the_globe(const InputContext& context, const AreaLayer& layer) {
  const std::string& declared = layer.areas.crs;
  if (!declared.empty() && !is_lon_lat(declared)) return declared;
  const auto corner = corner_off_the_globe(layer.areas);
  if (!corner) return kLonLat;
  const std::string& named = context.options.crs;
  if (!declared.empty() || named.empty() || named == kPlanar || is_lon_lat(named)) {
    throw error_in(layer.source,
                   fmt::format("[{}, {}] is not a longitude and a latitude, in that order; --crs "
                               "names another reference system",
                               (*corner)[0], (*corner)[1]));
  }
  context.mark_applied("crs");
  return named;
}

}  // namespace

bool names_areas(std::string_view name) {
  Path path = lowered(name);
  if (is_among(path.extension().string(), ".gz .bz2 .xz .zst")) path = path.stem();
  return is_among(path.extension().string(), ".geojson .json .shp .gpkg .zip");
}

Area Area::read(const InputContext& context, std::vector<Member> members, Space space) {
  AreaLayer layer = area_layer(context, std::move(members));
  const std::string crs = space == Space::globe ? crs_beside_the_globe(context, layer) : "";
  if (crs.empty() && !layer.areas.crs.empty() && context.options.crs != kPlanar) {
    throw error_in(
        layer.source,
        fmt::format("its reference system is {}, and the nodes' x and y have none; name theirs "
                    "with --crs, or give --crs planar if both are in the same",
                    crs_title(layer.areas.crs)));
  }
  Area area(std::move(layer.areas.polygons), crs, layer.source);
  context.log.note(fmt::format("{}: {}{}", layer.source,
                               counted(count_of(area.polygons_), "polygon"),
                               area.is_projected() ? " in " + crs_title(crs) : ""));
  return area;
}

Area Area::hull_of(std::vector<Point> points, Space space) {
  if (space == Space::globe) unwrap_longitudes(points);
  return {{{convex_hull(points)}}, space == Space::globe ? kLonLat : "", ""};
}

bool Area::is_projected() const { return !crs_.empty() && crs_ != kLonLat; }

std::vector<bool> Area::covers(const InputContext& context, std::vector<Point> points) const {
  if (is_projected()) convert_points(context, source_, kLonLat, crs_, points);
  const PolygonIndex index(polygons_);
  std::vector<bool> inside(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto [x, y, z] = points[i];
    inside[i] = std::isfinite(x) &&
                (index.covers(x, y) ||
                 (crs_ == kLonLat && (index.covers(x - 360, y) || index.covers(x + 360, y))));
  }
  return inside;
}

Bounds Area::bounds(const InputContext& context) const {
  constexpr int kPiecesOfCurve = 8;  // that a straight edge becomes in other coordinates
  const int pieces = is_projected() ? kPiecesOfCurve : 1;
  std::vector<Point> corners;
  std::vector<std::array<double, 2>> ranges;  // of x, along the edge from each corner
  for (const Polygon& polygon : polygons_) {
    const Ring& outline = polygon.front();
    for (std::size_t k = 0; k < outline.size(); ++k) {
      const auto& [from, to] = std::tie(outline[k], outline[(k + 1) % outline.size()]);
      for (int piece = 0; piece < pieces; ++piece) {
        const double fraction = static_cast<double>(piece) / pieces;
        corners.push_back(
            {std::lerp(from[0], to[0], fraction), std::lerp(from[1], to[1], fraction), 0});
        ranges.push_back({std::min(from[0], to[0]), std::max(from[0], to[0])});
      }
    }
  }
  if (is_projected()) {
    convert_points(context, source_, crs_, kLonLat, corners);
    std::erase_if(corners, [](const Point& corner) { return !std::isfinite(corner[0]); });
    unwrap_longitudes(corners);
  } else if (crs_ == kLonLat) {  // an area is cut at the antimeridian (RFC 7946, 3.1.9)
    for (std::size_t k = 0; const double turn : longitude_turns(ranges)) corners[k++][0] += turn;
  }
  return Bounds::of(corners);
}

}  // namespace vantage
