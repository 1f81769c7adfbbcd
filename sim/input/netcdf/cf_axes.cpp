#include "vantage/sim/input/netcdf/cf_axes.hpp"

#include <fmt/core.h>

#include <numbers>

#include "vantage/core/store/json.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/bytes/decoder.hpp"
#include "vantage/sim/input/gis/crs.hpp"

namespace vantage {

namespace {

/// 2 if the attributes make it that axis, 1 if only its name does, and otherwise 0.
int axis_evidence(const NetcdfVariable& v, bool east, bool geographic) {
  if (!v.is_numeric()) return 0;
  const std::string name = lowered(v.name);
  const std::string standard = v.text("standard_name");
  const bool mapped = is_among(standard, east ? "projection_x_coordinate grid_longitude"
                                              : "projection_y_coordinate grid_latitude");
  if (!geographic) {
    if (mapped || v.text("axis") == (east ? "X" : "Y")) return 2;
    return is_among(name, east ? "x easting rlon" : "y northing rlat") ? 1 : 0;
  }
  if (mapped) return 0;
  if (standard == (east ? "longitude" : "latitude") ||
      is_among(header_key(v.text("units")), east ? "degreeseast degreeeast degreee degreese"
                                                 : "degreesnorth degreenorth degreen degreesn"))
    return 2;
  return is_among(name, east ? "lon longitude xlong nav_lon" : "lat latitude xlat nav_lat") ? 1 : 0;
}

/// The grid mapping of an axis. The attribute is a name, or has the form "crs: x y wgs84: lat lon".
std::string mapping_name(const NetcdfVariable& values, const NetcdfVariable& axis) {
  const auto words = values.names("grid_mapping");
  std::string name;
  for (const std::string& word : words) {
    if (word == axis.name) return name;
    if (word.ends_with(':') || words.size() == 1) name = word.substr(0, word.find(':'));
  }
  return words.size() == 1 ? name : "";
}

std::string ask_proj(const InputContext& context, const NetcdfFile& file,
                     const std::vector<std::string_view>& request) {
  return call_decoder(kGdalDecoder, {file.source(), 0, context.room()}, request).at(0);
}

/// Sets the reference system of axes that are not geographic, and their scale to its units.
void apply_grid_mapping(const InputContext& context, const NetcdfFile& file,
                        const std::string& name, CfAxes& axes) {
  const std::string& given = context.options.crs;
  if (given == kPlanar) return;
  const NetcdfVariable* mapping = file.find(name);
  if (mapping != nullptr) {
    const Json attributes{{"texts", mapping->text_attributes},
                          {"numbers", mapping->number_attributes}};
    axes.crs = ask_proj(context, file, {"mapping", attributes.dump(), axes.x->text("units")});
  }
  const bool rotated = axes.x->text("standard_name") == "grid_longitude";
  if (axes.crs.empty() && given.empty() && (!name.empty() || rotated)) {
    const std::string cause =
        name.empty() ? "the axes are rotated, and no grid mapping gives their pole"
        : mapping == nullptr
            ? fmt::format("the grid mapping {} is not among the variables", in_quotes(name))
            : fmt::format(
                  "the grid mapping {} ({}) is incomplete, impossible, or of a kind that is not "
                  "read",
                  in_quotes(name), printable(mapping->text("grid_mapping_name")));
    throw error_in(file.source(), cause +
                                      "; name the reference system with --crs, or take x and "
                                      "y as they are with --crs planar");
  }
  const std::string crs = axes.crs.empty() ? crs_definition(given) : axes.crs;
  for (int k = 0; const NetcdfVariable* axis : {axes.x, axes.y}) {
    if (!crs.empty() && !is_lon_lat(crs))
      axes.scale[k++] *= std::stod(ask_proj(context, file, {"scale", crs, axis->text("units")}));
  }
}

}  // namespace

bool is_horizontal(const NetcdfVariable& variable) {
  return axis_evidence(variable, true, true) > 0 || axis_evidence(variable, false, true) > 0 ||
         axis_evidence(variable, true, false) > 1 || axis_evidence(variable, false, false) > 1;
}

CfAxes find_cf_axes(const InputContext& context, const NetcdfFile& file,
                    const NetcdfVariable* values, const std::vector<std::string>& dimensions) {
  const NetcdfVariable* mapped =
      values != nullptr ? values
                        : file.best([](auto& v) { return !v.text("grid_mapping").empty(); });
  const auto find_axis = [&](bool east, bool geographic) {
    return file.best([&](const NetcdfVariable& v) {
      if (values != nullptr ? !v.spans_only(dimensions) : v.name.ends_with("_bnds")) return 0;
      int evidence = axis_evidence(v, east, geographic);
      // Under a rotated pole, dimensions that are merely named lon and lat are the rotated ones.
      const auto* mapping = mapped != nullptr ? file.find(mapping_name(*mapped, v)) : nullptr;
      if (mapping != nullptr && mapping->text("grid_mapping_name").starts_with("rotated") &&
          v.has(v.name) && axis_evidence(v, east, true) == 1)
        evidence = geographic ? 0 : 1;
      if (evidence == 0) return 0;
      const bool attached = v.has(v.name) || (values != nullptr && values->has_coordinate(v));
      return 2 * evidence + (attached ? 4 : 0) + (v.text("axis").empty() ? 0 : 1);
    });
  };
  for (const bool geographic : {true, false}) {
    CfAxes axes{find_axis(true, geographic), find_axis(false, geographic), geographic, ""};
    if (axes.x == nullptr || axes.y == nullptr) continue;
    for (int k = 0; const NetcdfVariable* axis : {axes.x, axes.y})
      axes.scale[k++] =
          lowered(axis->text("units")).starts_with("rad") ? 180 / std::numbers::pi : 1;
    if (!geographic)
      apply_grid_mapping(context, file, mapped != nullptr ? mapping_name(*mapped, *axes.x) : "",
                         axes);
    return axes;
  }
  return {};
}

}  // namespace vantage
