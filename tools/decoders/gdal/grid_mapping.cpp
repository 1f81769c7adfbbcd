// The grid mappings of the CF conventions (appendix F) as reference systems for PROJ.
#include <algorithm>
#include <cstdlib>
#include <map>
#include <nlohmann/json.hpp>

#include "vantage/tools/decoders/gdal/dataset.hpp"

namespace vantage {

namespace {

using Attributes = std::map<std::string, std::vector<double>>;

/// Of a length such as km or "100 m"; 0 if it is none.
double metres_in(const std::string& units) {
  static const std::map<std::string, double> kMetres{{"m", 1},
                                                     {"meter", 1},
                                                     {"metre", 1},
                                                     {"km", 1000},
                                                     {"kilometer", 1000},
                                                     {"kilometre", 1000},
                                                     {"ft", 0.3048},
                                                     {"foot", 0.3048},
                                                     {"feet", 0.3048},
                                                     {"us_survey_foot", 1200.0 / 3937},
                                                     {"us_survey_feet", 1200.0 / 3937}};
  char* rest = nullptr;
  const double count = std::strtod(units.c_str(), &rest);
  CPLString name(rest);
  name.Trim().tolower().replaceAll(' ', '_');
  if (name.ends_with('s')) name.pop_back();
  return kMetres.contains(name) ? kMetres.at(name) * (rest == units.c_str() ? 1 : count) : 0;
}

std::string parameter(const char* key, double value) {
  return CPLSPrintf(" +%s=%.15g", key, value);
}

/// Empty if the attribute is absent.
std::string parameter(const char* key, const Attributes& attributes, const char* name,
                      double factor = 1) {
  return attributes.contains(name) ? parameter(key, factor * attributes.at(name).front()) : "";
}

std::string figure_of_earth(const Attributes& given) {
  if (given.contains("earth_radius")) return parameter("R", given, "earth_radius");
  if (!given.contains("semi_major_axis")) return " +ellps=WGS84";
  const bool flattened =
      given.contains("inverse_flattening") && given.at("inverse_flattening").front() > 0;
  std::string figure = parameter("a", given, "semi_major_axis") +
                       (flattened ? parameter("rf", given, "inverse_flattening")
                                  : parameter("b", given, "semi_minor_axis"));
  if (!given.contains("towgs84")) return figure;
  const char* separator = " +towgs84=";
  for (const double shift : given.at("towgs84"))
    figure += CPLSPrintf("%s%.15g", std::exchange(separator, ","), shift);
  return figure;
}

std::string rotated_pole(const Attributes& given) {
  if (!given.contains("grid_north_pole_latitude") || !given.contains("grid_north_pole_longitude"))
    return "";
  return "+proj=ob_tran +o_proj=longlat" + parameter("o_lat_p", given, "grid_north_pole_latitude") +
         parameter("o_lon_p", given, "north_pole_grid_longitude") +
         parameter("lon_0", 180 + given.at("grid_north_pole_longitude").front()) +
         figure_of_earth(given);
}

/// Empty for a mapping that is unknown, incomplete or impossible. False eastings are in the axes'
/// unit.
std::string proj_definition(const std::string& name, const Attributes& given, double unit_metres) {
  static const std::map<std::string, std::string> kProjections{
      {"albers_conical_equal_area", "aea"},
      {"azimuthal_equidistant", "aeqd"},
      {"lambert_azimuthal_equal_area", "laea"},
      {"lambert_conformal_conic", "lcc"},
      {"lambert_cylindrical_equal_area", "cea"},
      {"mercator", "merc"},
      {"orthographic", "ortho"},
      {"polar_stereographic", "stere"},
      {"sinusoidal", "sinu"},
      {"stereographic", "stere"},
      {"transverse_mercator", "tmerc"}};
  if (name == "latitude_longitude") return "EPSG:4326";
  if (name == "rotated_latitude_longitude") return rotated_pole(given);
  if (!kProjections.contains(name)) return "";
  const std::string& projection = kProjections.at(name);
  const bool conic = projection == "aea" || projection == "lcc";
  const bool cylindrical = projection == "cea" || projection == "merc" || projection == "sinu";
  // Some writers give these in metres beside axes in km, which then reach round the Earth.
  constexpr double kEquatorMetres = 4e7;
  for (const char* key : {"false_easting", "false_northing"}) {
    if (unit_metres > 1 && given.contains(key) &&
        std::abs(given.at(key).front()) * unit_metres > kEquatorMetres)
      return "";
  }
  std::string meridian;
  for (const char* key : {"straight_vertical_longitude_from_pole", "longitude_of_central_meridian",
                          "longitude_of_projection_origin"}) {
    if (meridian.empty()) meridian = parameter("lon_0", given, key);
  }
  if (meridian.empty() || (conic && !given.contains("standard_parallel")) ||
      (!cylindrical && !given.contains("latitude_of_projection_origin")))
    return "";
  return "+proj=" + projection + meridian +
         parameter("lat_0", given, "latitude_of_projection_origin") +
         parameter(conic ? "lat_1" : "lat_ts", given, "standard_parallel") +
         (conic ? parameter("lat_2", given.at("standard_parallel").back()) : "") +
         parameter("k_0", given, "scale_factor_at_central_meridian") +
         parameter("k_0", given, "scale_factor_at_projection_origin") +
         parameter("x_0", given, "false_easting", unit_metres) +
         parameter("y_0", given, "false_northing", unit_metres) +
         parameter("pm", given, "longitude_of_prime_meridian") + figure_of_earth(given);
}

bool is_known(const std::string& definition) {
  try {
    return !definition.empty() && reference_system(definition).IsLocal() == 0;
  } catch (const Refusal&) {
    return false;
  }
}

}  // namespace

Message read_grid_mapping(Message& request) {
  const auto mapping = nlohmann::json::parse(request.at(1));
  const double metres = metres_in(request.at(2));
  const auto& texts = mapping.at("texts");
  for (const char* key : {"crs_wkt", "spatial_ref", "epsg_code", "proj4", "proj4_params"}) {
    if (const std::string definition = texts.value(key, ""); is_known(definition))
      return {definition};
  }
  const std::string definition = proj_definition(texts.value("grid_mapping_name", ""),
                                                 mapping.at("numbers"), metres > 0 ? metres : 1);
  return {is_known(definition) ? definition : ""};
}

Message find_axis_scale(Message& request) {
  const OGRSpatialReference crs = reference_system(request.at(1));
  const std::string& units = request.at(2);
  if (crs.IsProjected() == 0 || units.empty()) return {"1"};
  if (!(metres_in(units) > 0)) {
    throw Refusal("x and y are in '" + units.substr(0, 60) +
                  "', which is no length such as m, km or ft; --crs planar takes them as they are");
  }
  return {CPLSPrintf("%.15g", metres_in(units) / crs.GetLinearUnits())};
}

}  // namespace vantage
