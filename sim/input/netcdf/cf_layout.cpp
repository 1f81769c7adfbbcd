#include "vantage/sim/input/netcdf/cf_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

using Variable = NetcdfVariable;

int time_score(const Variable& v) {
  const std::string standard = v.text("standard_name");
  if (standard == "forecast_period") return 0;
  if (standard == "forecast_reference_time") return 1;
  // A t that is not a dimension is more likely a temperature.
  const bool named = is_among(lowered(v.name), "time date datetime valid_time") ||
                     (lowered(v.name) == "t" && v.has(v.name)) || v.text("axis") == "T";
  return (v.is_dated() ? 4 : 0) + (standard == "time" ? 3 : named ? 2 : 0);
}

bool is_level(const Variable& v) {
  return v.text("axis") == "Z" || !v.text("positive").empty() ||
         is_among(v.text("standard_name"), "depth height forecast_period") ||
         is_among(lowered(v.name), "depth z");
}

/// The values with their links and reach.
CfLayout follow_links(const NetcdfFile& file, const Variable& values) {
  CfLayout layout;
  layout.values = &values;
  auto& reach = layout.reach = values.dimensions;
  for (std::size_t k = 0; k < reach.size(); ++k) {
    for (const Variable& v : file.variables()) {
      if (v.dimensions.size() != 1 || !v.is_numeric()) continue;
      RaggedLink link{&v, v.text("sample_dimension"), v.dimensions[0]};
      if (link.samples.empty()) link = {&v, v.dimensions[0], v.text("instance_dimension")};
      if (link.samples != reach[k] || !file.has_dimension(link.owners) ||
          std::ranges::count(reach, link.owners) > 0)
        continue;
      reach.push_back(link.owners);
      layout.links.push_back(link);
    }
  }
  return layout;
}

/// A scalar is the time (CF 5.7) only if the values name it, or no dates have a dimension.
const Variable* time_of(const NetcdfFile& file, const Variable& values) {
  const auto reach = follow_links(file, values).reach;
  const Variable* time = file.best([&](const Variable& v) {
    return &v != &values && !v.dimensions.empty() && v.spans_only(reach) ? time_score(v) : 0;
  });
  if (time != nullptr || reach.empty()) return time;
  const bool alone =
      file.best([](auto& v) { return v.is_dated() && !v.dimensions.empty(); }) == nullptr;
  return file.best([&](const Variable& v) {
    return v.dimensions.empty() && (alone || values.has_coordinate(v)) ? time_score(v) : 0;
  });
}

/// The variables that change with time, without coordinates, their bounds, and quality flags.
std::vector<const Variable*> series_of(const NetcdfFile& file) {
  std::set<std::string> serving;
  for (const Variable& v : file.variables()) {
    for (const char* attribute : {"bounds", "climatology", "coordinates", "ancillary_variables"})
      std::ranges::copy(v.names(attribute), std::inserter(serving, serving.end()));
    for (const char* role : {"instance_dimension", "sample_dimension", "cf_role"}) {
      if (!v.text(role).empty()) serving.insert(v.name);
    }
  }
  std::vector<const Variable*> series;
  for (const Variable& v : file.variables()) {
    const bool coordinate = time_score(v) > 0 || is_horizontal(v) || v.text("axis") == "Z" ||
                            v.has(v.name) || v.name.ends_with("_bnds");
    if (v.is_numeric() && !v.inherited && !coordinate && !serving.contains(v.name) &&
        time_of(file, v) != nullptr)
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

/// Refuses what the conventions allow, but is no series at stations or cannot be read as one.
void refuse_other_layouts(const NetcdfFile& file, const CfLayout& layout) {
  const auto& reach = layout.reach;
  const auto refuse = [&](std::string_view what, const auto& test) {
    if (const Variable* v =
            file.best([&](auto& any) { return any.spans_only(reach) && test(any); }))
      throw error_in(file.source(), fmt::format("{} {}", in_quotes(v->name), what));
  };
  refuse("names trajectories, which are not read; a station must stay in one place",
         [](auto& v) { return v.text("cf_role") == "trajectory_id"; });
  refuse("is compressed by gathering (CF 8.2), which is not read; expand it to its grid first",
         [](auto& v) { return !v.text("compress").empty(); });
  refuse(
      "gives forecast periods, and no variable has the valid times; add one whose "
      "standard_name is time",
      [&](auto& v) {
        return v.text("standard_name") == "forecast_period" && layout.time != nullptr &&
               layout.time->text("standard_name") == "forecast_reference_time";
      });
  refuse(
      "has coordinates in a group that is not above it, which are not read; save it with them "
      "in one group",
      [&](auto& v) {
        return &v == layout.values && layout.axes.x == nullptr &&
               v.text("coordinates").find('/') != std::string::npos;
      });
  if (std::set(reach.begin(), reach.end()).size() < reach.size())
    throw error_in(file.source(),
                   "a variable has one dimension twice, so it is no series at stations");
}

const Variable* find_ids(const NetcdfFile& file, const CfLayout& layout) {
  const auto* x = layout.axes.x;
  const auto* y = layout.axes.y;
  if (x != nullptr && (x->dimensions != y->dimensions || x->dimensions.size() > 1))
    return nullptr;  // a grid
  return file.best([&](const Variable& v) {
    const bool axis = &v == x || &v == y || &v == layout.time || &v == layout.values;
    if (axis || v.dimensions.size() > 1 || !v.spans_only(layout.reach)) return 0;
    if (const std::string role = v.text("cf_role"); !role.empty())
      return role == "profile_id" ? 0 : 5;
    if (x != nullptr ? v.dimensions != x->dimensions
                     : v.dimensions.empty() || v.dimensions == layout.time->dimensions)
      return 0;
    if (is_among(header_key(v.name), "id station stationid site siteid stid stnid")) return 4;
    return v.has(v.name) ? 3 : v.type == "text" ? 2 : 0;
  });
}

/// The index that --where gives of a dimension such as a level.
Index chosen_index(const InputContext& context, NetcdfFile& file, const std::string& dimension) {
  const Variable* labels = file.best([&](const Variable& v) {
    return v.dimensions != std::vector{dimension} ? 0
           : v.name == dimension                  ? 2
           : is_level(v)                          ? 1
                                                  : 0;
  });
  const std::string& name = labels != nullptr ? labels->name : dimension;
  file.load(context, {labels});
  std::vector<std::string> values;
  for (Index k = 0; k < std::min<Index>(file.length(dimension), 10'000); ++k) {
    values.push_back(labels != nullptr ? file.cell(*labels, k) : std::to_string(k));
    for (const RowCondition& condition : context.options.where) {
      const auto number = parse_number(condition.value);
      if (!condition.equal || folded(condition.column) != folded(name) ||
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
                             shell_word(name + "=" + values.front())));
}

/// A dimension runs over stations, over the samples of a station, or over levels to choose from.
void assign_dimensions(const InputContext& context, NetcdfFile& file, CfLayout& layout) {
  // An array of several dimensions with such a name or attribute may also be data.
  const auto is_own_level = [&](const Variable& v) {
    return layout.values != nullptr && &v != layout.values && v.is_numeric() && is_level(v) &&
           v.spans_only(layout.reach) &&
           (v.dimensions.size() == 1 || v.text("axis") == "Z" || layout.values->has_coordinate(v));
  };
  const Variable* profile =
      file.best([&](auto& v) { return v.dimensions.size() > 1 && is_own_level(v); });
  std::vector<std::string> samples;
  for (const auto& dimension : layout.reach) {
    const auto spans = [&](const Variable* v) { return v != nullptr && v->has(dimension); };
    const bool placed = spans(layout.axes.x) || spans(layout.axes.y) || spans(layout.id);
    const bool owner = !layout.links.empty() && layout.links.back().owners == dimension;
    const bool sampled = std::ranges::count(layout.links, dimension, &RaggedLink::samples) > 0 ||
                         (spans(layout.time) && !(placed && layout.time->dimensions.size() > 1));
    if (!sampled && (placed || owner || (layout.axes.x == nullptr && layout.id == nullptr))) {
      layout.station_dimensions.push_back(dimension);
    } else if (sampled || spans(profile)) {
      samples.push_back(dimension);
    } else {
      layout.fixed[dimension] = chosen_index(context, file, dimension);
    }
  }
  layout.level = file.best([&](const Variable& v) {
    if (!is_own_level(v) || std::ranges::find_first_of(v.dimensions, samples) == v.dimensions.end())
      return 0;
    return layout.values->has_coordinate(v) ? 2 : 1;
  });
}

}  // namespace

CfLayout find_cf_layout(const InputContext& context, NetcdfFile& file, bool needs_values) {
  CfLayout layout;
  if (const Variable* values = choose_values(context, file, needs_values)) {
    layout = follow_links(file, *values);
    layout.time = time_of(file, *values);
  }
  layout.axes = find_cf_axes(context, file, layout.values, layout.reach);
  if (layout.values == nullptr) {
    if (layout.axes.x == nullptr)
      throw error_in(file.source(), "no variables hold lon and lat, or x and y");
    layout.reach = layout.axes.y->dimensions;
    for (const auto& dimension : layout.axes.x->dimensions) {
      if (!layout.axes.y->has(dimension)) layout.reach.push_back(dimension);
    }
  }
  refuse_other_layouts(file, layout);
  layout.id = find_ids(file, layout);
  assign_dimensions(context, file, layout);
  return layout;
}

}  // namespace vantage
