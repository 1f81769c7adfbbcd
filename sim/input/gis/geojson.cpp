#include "vantage/sim/input/gis/geojson.hpp"

#include <fmt/core.h>

#include <functional>
#include <unordered_map>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/crs.hpp"
#include "vantage/sim/input/text/json.hpp"

namespace vantage {

namespace {

/// Walks through the features and geometries of a text, and knows where it is for errors.
class GeoJson {
 public:
  explicit GeoJson(const Text& text) : source_(text.source), root_(parse_json(text)) {
    if (!root_.is_object() || !root_.contains("type")) {
      throw error_in(source_,
                     "this is JSON but not GeoJSON, so it is not read; save its table as CSV");
    }
  }

  InputError fail(std::string_view message) const {
    return error_in(feature_ == 0 ? source_ : fmt::format("{}: feature {}", source_, feature_),
                    message);
  }

  /// The system that the crs member of GeoJSON's first edition names; absent if there is no member.
  std::optional<std::string> crs() const {
    const auto crs = root_.find("crs");
    if (crs == root_.end() || crs->is_null()) return std::nullopt;
    for (const char* key : {"/properties/name", "/properties/code"}) {
      if (const Json::json_pointer at(key); crs->is_object() && crs->contains(at))
        return crs->at(at).is_string() ? crs->at(at).get<std::string>() : crs->at(at).dump();
    }
    throw fail(
        "its crs is not given by name, and no link is followed; name one such as EPSG:25832");
  }

  /// A geometry that stands alone counts as a feature with no properties.
  void for_each_feature(
      const std::function<void(const Json& feature, const Json& geometry)>& visit) {
    visit_features(root_, visit);
    feature_ = 0;
  }

  /// With the parts of collections one by one, and without those that are empty.
  void for_each_shape(
      const Json& geometry,
      const std::function<void(const std::string& type, const Json& coordinates)>& visit) const {
    if (geometry.is_null()) return;
    const std::string type = type_of(geometry);
    if (!is_among(
            type,
            "Point LineString Polygon MultiPoint MultiLineString MultiPolygon GeometryCollection"))
      throw fail(in_quotes(type) + " is not a type of feature or geometry in GeoJSON");
    if (type == "GeometryCollection") {
      for (const Json& part : list_at(geometry, "geometries")) for_each_shape(part, visit);
    } else if (type.starts_with("Multi")) {
      for (const Json& part : list_at(geometry, "coordinates")) {
        if (!part.empty()) visit(type.substr(5), part);
      }
    } else if (const Json& coordinates = list_at(geometry, "coordinates"); !coordinates.empty()) {
      visit(type, coordinates);
    }
  }

  std::array<double, 2> position(const Json& numbers) const {
    if (!numbers.is_array() || numbers.size() < 2 || !numbers[0].is_number() ||
        !numbers[1].is_number())
      throw fail("a position is a list of two numbers");
    const std::array<double, 2> at{numbers[0].get<double>(), numbers[1].get<double>()};
    if (std::abs(at[0]) > 1e100 || std::abs(at[1]) > 1e100) throw fail("a coordinate is too large");
    return at;
  }

 private:
  std::string type_of(const Json& object) const {
    if (!object.is_object() || !object.contains("type") || !object["type"].is_string())
      throw fail("a GeoJSON object needs a type");
    return object["type"];
  }

  const Json& list_at(const Json& object, const char* key) const {
    if (!object.contains(key) || !object[key].is_array())
      throw fail(fmt::format("{} must be a list", key));
    return object[key];
  }

  void visit_features(const Json& object,
                      const std::function<void(const Json&, const Json&)>& visit) {
    if (object.is_object() && object.contains("type") && object["type"] == "FeatureCollection") {
      for (const Json& feature : list_at(object, "features")) visit_features(feature, visit);
      return;
    }
    ++feature_;
    if (type_of(object) != "Feature") return visit(Json::object(), object);
    if (!object.contains("geometry")) throw fail("a feature needs a geometry");
    visit(object, object["geometry"]);
  }

  std::string source_;
  Json root_;
  Index feature_ = 0;
};

std::string cell_of(const Json& value) {
  if (value.is_string()) return std::string(trimmed(value.get_ref<const std::string&>()));
  return value.is_null() ? "" : value.dump();
}

const Json& properties_of(const Json& feature) {
  static const Json kNone = Json::object();
  const auto found = feature.find("properties");
  return found != feature.end() && found->is_object() ? *found : kNone;
}

/// The features' properties in the order in which they first appear, and then their own ids.
struct FeatureColumns {
  std::vector<std::string> names;
  std::unordered_map<std::string, Index> of_property;
  Index of_id = -1;
  Index features = 0;
};

FeatureColumns columns_of_features(GeoJson& geojson) {
  constexpr Index kMaxCells = 100'000'000;
  FeatureColumns columns;
  bool has_ids = false;
  geojson.for_each_feature([&](const Json& feature, const Json&) {
    has_ids |= feature.contains("id");
    for (const auto& entry : properties_of(feature).items()) {
      if (columns.of_property.emplace(entry.key(), count_of(columns.names)).second)
        columns.names.push_back(entry.key());
    }
    if (++columns.features * count_of(columns.names) > kMaxCells)
      throw geojson.fail("the features' properties are over the limit of 10^8 cells");
  });
  if (columns.features == 0) throw geojson.fail("there are no features");
  if (has_ids) {
    columns.of_id = count_of(columns.names);
    columns.names.emplace_back("feature id");
  }
  return columns;
}

}  // namespace

Table table_of_features(const Text& text, const std::string& given_crs) {
  GeoJson geojson(text);
  FeatureColumns columns = columns_of_features(geojson);
  const Index x = count_of(columns.names);
  columns.names.insert(columns.names.end(), {"geometry x", "geometry y"});
  Table table(text.source, columns.names, 0);
  table.facts.row_name = "feature";
  std::map<Index, std::vector<double>> numbers;
  bool in_degrees = true;
  geojson.for_each_feature([&](const Json& feature, const Json& geometry) {
    std::vector<std::string> row(columns.names.size());
    const auto set = [&](Index column, const Json& value) {
      constexpr double kMaxExact = 0x1p53;  // a longer id stays text
      if (value.is_number_float() ||
          (value.is_number() && std::abs(value.get<double>()) < kMaxExact))
        numbers.try_emplace(column, columns.features, std::nan("")).first->second[table.rows()] =
            value;
      row[column] = cell_of(value);
    };
    for (const auto& entry : properties_of(feature).items())
      set(columns.of_property.at(entry.key()), entry.value());
    if (feature.contains("id")) set(columns.of_id, feature["id"]);
    geojson.for_each_shape(geometry, [&](const std::string& type, const Json& coordinates) {
      if (type != "Point" || !row[x].empty()) {
        throw geojson.fail(type == "Point" ? "a station is one point, and this has several"
                                           : fmt::format("a station is a point, and this is a {}",
                                                         in_quotes(type)));
      }
      const auto at = geojson.position(coordinates);
      set(x, at[0]);
      set(x + 1, at[1]);
      in_degrees &= std::abs(at[0]) <= 360 && std::abs(at[1]) <= 90;
    });
    table.add_row(row, table.rows() + 1);
  });
  if (numbers.contains(x)) table.facts.roles = {{"x", x}, {"y", x + 1}};
  for (auto& [column, values] : numbers)
    table.set_column(column, TypedColumn::of_numbers(std::move(values)).among_texts());
  const bool standard = given_crs.empty() || (in_degrees && given_crs != kPlanar);
  table.facts.crs = geojson.crs().value_or(standard ? kLonLat : "");
  return table;
}

Areas areas_of_features(const Text& text) {
  GeoJson geojson(text);
  Areas areas{{}, geojson.crs().value_or("")};
  geojson.for_each_feature([&](const Json&, const Json& geometry) {
    geojson.for_each_shape(geometry, [&](const std::string& type, const Json& rings) {
      if (type != "Polygon") {
        throw geojson.fail(
            fmt::format("a {} has no area; use Polygon or MultiPolygon", in_quotes(type)));
      }
      if (!rings.is_array()) throw geojson.fail("a polygon is a list of rings");
      if (rings.front().empty()) return;
      Polygon& polygon = areas.polygons.emplace_back();
      for (const Json& corners : rings) {
        if (!corners.is_array() || corners.size() < 3)
          throw geojson.fail("a ring needs at least three corners");
        Ring& ring = polygon.emplace_back();
        for (const Json& corner : corners) ring.push_back(geojson.position(corner));
      }
    });
  });
  if (areas.polygons.empty()) throw error_in(text.source, "there is no polygon");
  return areas;
}

}  // namespace vantage
