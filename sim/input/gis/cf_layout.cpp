#include "vantage/sim/input/gis/cf_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

using Variable = NetcdfVariable;

bool spans_only(const Variable& variable, const std::vector<std::string>& dimensions) {
  return std::ranges::all_of(variable.dimensions,
                             [&](const auto& d) { return std::ranges::count(dimensions, d) > 0; });
}

/// The first of the variables with the highest positive score.
template <class Score>
const Variable* best_variable(const NetcdfFile& file, const Score& score) {
  const auto best = std::ranges::max_element(file.variables(), {}, [&](const Variable& v) {
    return v.type == "other" ? 0 : static_cast<int>(score(v));
  });
  return best != file.variables().end() && best->type != "other" && score(*best) ? &*best : nullptr;
}

int time_score(const Variable& v) {
  // A t that is not a dimension is more likely a temperature.
  const bool named = is_among(lowered(v.name), "time date datetime valid_time") ||
                     (lowered(v.name) == "t" && v.has(v.name)) ||
                     v.text("standard_name") == "time" || v.text("axis") == "T";
  const bool dated =
      v.is_numeric() && lowered(v.text("units")).find(" since ") != std::string::npos;
  return (dated ? 2 : 0) + (named ? 1 : 0);
}

bool is_axis(const Variable& v, bool east, bool geographic) {
  if (!v.is_numeric()) return false;
  const std::string name = lowered(v.name);
  const std::string standard = v.text("standard_name");
  const std::string units = header_key(v.text("units"));
  if (!geographic) {
    return standard == (east ? "projection_x_coordinate" : "projection_y_coordinate") ||
           is_among(name, east ? "x easting" : "y northing");
  }
  return standard == (east ? "longitude" : "latitude") ||
         is_among(units, east ? "degreeseast degreeeast degreee degreese"
                              : "degreesnorth degreenorth degreen degreesn") ||
         is_among(name, east ? "lon longitude xlong nav_lon" : "lat latitude xlat nav_lat");
}

const Variable* time_of(const NetcdfFile& file, const Variable& values) {
  return best_variable(file, [&](const Variable& v) {
    return &v != &values && !v.dimensions.empty() && spans_only(v, values.dimensions)
               ? time_score(v)
               : 0;
  });
}

/// The variables that change with time, without coordinates, their bounds, and quality flags.
std::vector<const Variable*> series_of(const NetcdfFile& file) {
  std::set<std::string, std::less<>> serving;
  for (const Variable& v : file.variables()) {
    for (const char* attribute : {"bounds", "climatology", "coordinates", "ancillary_variables"}) {
      const std::string names = v.text(attribute);
      for (const auto name : words_of(names)) serving.emplace(name);
    }
  }
  std::vector<const Variable*> series;
  for (const Variable& v : file.variables()) {
    const bool coordinate = time_score(v) > 0 || is_axis(v, true, true) ||
                            is_axis(v, false, true) || v.has(v.name) ||
                            !v.text("instance_dimension").empty() || !v.text("cf_role").empty() ||
                            v.name.ends_with("_bnds");
    if (v.is_numeric() && !coordinate && !serving.contains(v.name) && time_of(file, v) != nullptr)
      series.push_back(&v);
  }
  return series;
}

const Variable* choose_values(const InputContext& context, const NetcdfFile& file, bool needed) {
  const auto series = series_of(file);
  std::vector<std::string> names(series.size());
  std::ranges::transform(series, names.begin(), [](const Variable* v) { return v->name; });
  if (const std::string wanted = context.options.variable(); !wanted.empty()) {
    const Variable* named = file.find(wanted);
    if (named != nullptr && named->is_numeric() && time_of(file, *named) != nullptr) {
      if (needed) context.mark_applied("variables");
      return named;
    }
    if (needed && !(context.options.inherited.contains("variables") && series.size() == 1)) {
      throw error_in(file.source(), fmt::format("no variable over time is named {}{}",
                                                in_quotes(wanted), suggestion(wanted, names)));
    }
  }
  if (needed && series.size() > 1) {
    throw error_in(
        file.source(),
        fmt::format("it has several variables: {}; name one with --variables", listed(names, 40)));
  }
  if (needed && series.empty()) {
    throw error_in(file.source(),
                   "no variable has a time coordinate; a plain HDF5 file is not read, and is best "
                   "saved as CSV");
  }
  if (series.empty()) return nullptr;
  return *std::ranges::max_element(series, {},
                                   [](const Variable* v) { return v->dimensions.size(); });
}

/// The dimensions of the values, and that of the stations of a ragged array.
std::vector<std::string> dimensions_in_reach(const NetcdfFile& file, CfLayout& layout) {
  std::vector<std::string> reach = layout.values->dimensions;
  for (const Variable& v : file.variables()) {
    if (v.dimensions.size() != 1 || !v.is_numeric() || reach.size() != 1) continue;
    const std::string instance = v.text("instance_dimension");
    if (v.text("sample_dimension") == reach[0] && v.dimensions != reach) {
      layout.counts = &v;
      reach.push_back(v.dimensions[0]);
    } else if (v.dimensions == reach && instance != reach[0] &&
               std::ranges::any_of(file.variables(),
                                   [&](auto& other) { return other.has(instance); })) {
      layout.owners = &v;
      reach.push_back(instance);
    }
  }
  return reach;
}

void find_axes(const NetcdfFile& file, const std::vector<std::string>& reach, CfLayout& layout) {
  for (const bool geographic : {true, false}) {
    const auto axis = [&](bool east) {
      return best_variable(file, [&](const Variable& v) {
        return is_axis(v, east, geographic) &&
               (layout.values == nullptr ? !v.name.ends_with("_bnds") : spans_only(v, reach));
      });
    };
    layout.x = axis(true);
    layout.y = axis(false);
    layout.geographic = geographic;
    if (layout.x != nullptr && layout.y != nullptr) break;
    layout.x = layout.y = nullptr;
  }
  const Variable* mapping =
      layout.values != nullptr ? file.find(layout.values->text("grid_mapping")) : nullptr;
  for (const char* attribute : {"crs_wkt", "spatial_ref", "epsg_code", "proj4"}) {
    if (mapping != nullptr && layout.crs.empty() && !layout.geographic)
      layout.crs = mapping->text(attribute);
  }
}

const Variable* find_ids(const NetcdfFile& file, const std::vector<std::string>& reach,
                         const CfLayout& layout) {
  const bool placed = layout.x != nullptr;
  if (placed && (layout.x->dimensions != layout.y->dimensions || layout.x->dimensions.size() > 1))
    return nullptr;  // a grid
  return best_variable(file, [&](const Variable& v) {
    const bool axis = &v == layout.x || &v == layout.y || &v == layout.time || &v == layout.values;
    if (axis || v.dimensions.size() > 1 || !spans_only(v, reach)) return 0;
    if (!v.text("cf_role").empty()) return 5;
    if (placed ? v.dimensions != layout.x->dimensions
               : v.dimensions.empty() || v.dimensions == layout.time->dimensions)
      return 0;
    if (is_among(header_key(v.name), "id station stationid site siteid stid stnid")) return 4;
    return v.has(v.name) ? 3 : v.type == "text" ? 2 : 0;
  });
}

/// The index that --where gives of a dimension such as a level.
Index chosen_index(const InputContext& context, NetcdfFile& file, const std::string& dimension) {
  const Variable* labels = file.find(dimension);
  if (labels != nullptr &&
      (labels->dimensions != std::vector{dimension} || labels->type == "other"))
    labels = nullptr;
  file.load({labels});
  std::vector<std::string> values;
  for (Index k = 0; k < std::min<Index>(file.length(dimension), 10'000); ++k) {
    values.push_back(labels != nullptr ? file.cell(*labels, k) : std::to_string(k));
    for (const RowCondition& condition : context.options.where) {
      const auto number = parse_number(condition.value);
      if (!condition.equal || folded(condition.column) != folded(dimension) ||
          (condition.value != values.back() && (!number || number != parse_number(values.back()))))
        continue;
      context.mark_applied(condition.text());
      return k;
    }
  }
  if (values.size() == 1) return 0;
  if (values.empty())
    throw error_in(file.source(), fmt::format("{} is empty", in_quotes(dimension)));
  throw error_in(file.source(),
                 fmt::format("the dimension {} has the values {}; choose one, as with --where {}",
                             in_quotes(dimension), listed(values, 10),
                             shell_word(dimension + "=" + values.front())));
}

}  // namespace

CfLayout find_cf_layout(const InputContext& context, NetcdfFile& file, bool needs_values) {
  CfLayout layout;
  layout.values = choose_values(context, file, needs_values);
  std::vector<std::string> reach;
  if (layout.values != nullptr) {
    layout.time = time_of(file, *layout.values);
    reach = dimensions_in_reach(file, layout);
  }
  find_axes(file, reach, layout);
  if (const std::string mapping =
          layout.values != nullptr ? layout.values->text("grid_mapping") : "";
      !mapping.empty() && file.find(mapping) == nullptr && layout.x != nullptr &&
      !layout.geographic && context.options.crs.empty()) {
    context.log.warn(
        fmt::format("{}: the grid mapping {} is not among the variables, so x and y are taken as "
                    "planar; include it, or give --crs",
                    file.source(), in_quotes(mapping)));
  }
  if (layout.values == nullptr) {
    if (layout.x == nullptr)
      throw error_in(file.source(), "no variables hold lon and lat, or x and y");
    reach = layout.y->dimensions;
    for (const auto& dimension : layout.x->dimensions) {
      if (!layout.y->has(dimension)) reach.push_back(dimension);
    }
  }
  if (std::set(reach.begin(), reach.end()).size() < reach.size())
    throw error_in(file.source(),
                   "a variable has one dimension twice, so it is no series at stations");
  layout.id = find_ids(file, reach, layout);
  for (const auto& dimension : reach) {
    const auto spans = [&](const Variable* v) { return v != nullptr && v->has(dimension); };
    const bool placed = spans(layout.x) || spans(layout.y) || spans(layout.id);
    if (spans(layout.time) && !(placed && layout.time->dimensions.size() > 1)) continue;
    if (placed || (layout.x == nullptr && layout.id == nullptr) || layout.counts != nullptr ||
        layout.owners != nullptr) {
      layout.station_dimensions.push_back(dimension);
    } else {
      layout.fixed[dimension] = chosen_index(context, file, dimension);
    }
  }
  return layout;
}

}  // namespace vantage
