#include "vantage/sim/input/readings/layout/detection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/layout/shapes.hpp"
#include "vantage/sim/input/readings/layout/units.hpp"
#include "vantage/sim/input/readings/layout/value_column.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

using Shape = ReadingsLayout::Shape;

/// The columns of a role such as quality, by the column that each describes, as PRCP_FLAG does
/// PRCP. Under -1 is one that describes the whole row.
std::map<Index, Index> describing_columns(const Columns& columns, const ReadingsLayout& layout,
                                          std::string_view role) {
  if (columns.has_named(role)) return {{-1, columns.find(role)}};
  if (const auto fixed = columns.sample().facts.roles.find(role);
      fixed != columns.sample().facts.roles.end())
    return {{-1, fixed->second}};
  auto taken = layout.taken();
  for (const Series& series : layout.series) taken.push_back(series.column);
  std::ranges::sort(taken);
  std::map<Index, Index> found;
  for (const Index c : columns.suggested(role)) {
    if (std::ranges::binary_search(taken, c)) continue;
    const std::string& key = columns.header(c).key();
    Index described = -1;
    for (Index other = 0; other < columns.count(); ++other) {
      const std::string& stem = columns.header(other).key();
      if (stem.size() < key.size() &&
          stem.size() > (described < 0 ? 0 : columns.header(described).key().size()) &&
          (key.starts_with(stem) || (stem.size() > 1 && key.ends_with(stem))) &&
          columns.header(other).rank(role) == kOtherHeader && (other + 1 == c || stem.size() > 1))
        described = other;
    }
    found.emplace(described, c);
  }
  return found;
}

Index column_for(const std::map<Index, Index>& describing, Index column, bool or_whole_row) {
  auto found = describing.find(column);
  if (found == describing.end() && or_whole_row) found = describing.find(-1);
  return found == describing.end() ? -1 : found->second;
}

/// Each hour or day of a row may have its flag: V01 for H01, or else the next column; or -1.
Index flag_of_part(const Columns& columns, const std::vector<Series>& parts, Index column) {
  const auto number_of = [&](Index c) {
    const std::string& key = columns.header(c).key();
    return key.substr(std::min(key.size(), key.find_first_of("0123456789")));
  };
  for (Index c = 0; c < columns.count() && !number_of(column).empty(); ++c) {
    if (c != column && number_of(c) == number_of(column)) return c;
  }
  return parts[1].column == parts[0].column + 2 && column + 1 < columns.count() ? column + 1 : -1;
}

void find_grades(const Columns& columns, ReadingsLayout& layout) {
  const InputOptions& options = columns.options();
  if (!options.screens() || options.declines("quality")) return;
  const auto describing = describing_columns(columns, layout, "quality");
  auto& all = layout.series;
  const bool in_parts = layout.shape == Shape::tall && all.size() > 1;
  for (Series& series : all) {
    Index c = in_parts ? flag_of_part(columns, all, series.column) : -1;
    if (c < 0) c = column_for(describing, series.column, layout.shape != Shape::wide);
    const auto is_filtered = [&](const RowCondition& condition) {
      return condition.equal && columns.sample().find_column(condition.column) == c;
    };
    if (c < 0 || std::ranges::any_of(options.where, is_filtered)) continue;
    series.grades = GradeColumn::of(columns, c);
    std::erase(layout.unknown_ids, columns.sample().column_key(c));
  }
}

/// From a row of units; from brackets; or from after a comma, as in "Temp, °C (serial number)".
std::string_view unit_of_column(const Table& table, Index column) {
  if (!table.facts.units.empty()) {
    const std::string_view unit = table.facts.units[column];
    const bool bracketed = unit.size() > 2 && (unit.front() == '(' || unit.front() == '[');
    return bracketed ? unit.substr(1, unit.size() - 2) : unit;
  }
  const auto name = without_unit(table.header()[column]);
  const auto unit = bracketed_unit(table.header()[column]);
  // In "Load [MW] - Belgium (BE)", the last brackets hold a remark.
  if (const auto inner = bracketed_unit(name.substr(0, name.find(']') + 1));
      !inner.empty() && !looks_like_unit(unit))
    return inner;
  if (!unit.empty() && unit.find(':') == std::string::npos) return unit;
  const auto last = trimmed(name.substr(name.rfind(',') + 1));
  return last.size() < name.size() && looks_like_unit(last) ? last : "";
}

void find_units(const Columns& columns, ReadingsLayout& layout) {
  if (columns.options().declines("unit")) return;
  const Table& sample = columns.sample();
  layout.unit =
      column_for(describing_columns(columns, layout, "unit"), layout.series.front().column, true);
  for (Series& series : layout.series) {
    if (series.time.empty()) series.unit = unit_of_column(sample, series.column);
    if (!sample.facts.unit.empty()) series.unit = sample.facts.unit;
  }
  // Brackets after some stations' names hold remarks.
  if (layout.shape != Shape::wide) return;
  const std::string first = layout.series.front().unit;
  if (std::ranges::all_of(layout.series, [&](const Series& s) { return s.unit == first; })) return;
  for (Series& series : layout.series) {
    if (!looks_like_unit(series.unit)) series.unit.clear();
  }
}

/// Columns that are headed as coordinates and have values must be read as such.
void require_coordinates(const Columns& columns, const ReadingsLayout& layout) {
  const auto east = columns.suggested("lon");
  const auto north = columns.suggested("lat");
  if (layout.shape != Shape::tall || layout.coordinates.space != Space::none ||
      layout.coordinates.declined || east.empty() || north.empty() ||
      columns.distinct({east.front(), north.front()}) < 2)
    return;
  const Table& table = columns.sample();
  throw table.header_error(fmt::format(
      "the columns {} and {} do not hold degrees; name others with --column lon=NAME --column "
      "lat=NAME, or with --column x=NAME --column y=NAME if they are projected, or give --column "
      "lon=none to do without coordinates",
      in_quotes(table.header()[east.front()]), in_quotes(table.header()[north.front()])));
}

DetectedLayout detect_layout(const TableSample& sample, const IdMatcher* known,
                             const FileStation& file) {
  const Table& table = sample.columns.sample();
  DetectedLayout found{find_shape(sample.columns, known, file)};
  ReadingsLayout& layout = found.layout;
  if (layout.variable.empty()) layout.variable = sample.parameter;
  if (layout.shape == Shape::tall && layout.series.empty()) {
    layout.variable.clear();
    found.others = choose_value_column(sample.columns, layout, sample.parameter);
    if (found.others) return found;
  }
  if (!table.facts.variable.empty()) layout.variable = table.facts.variable;
  if (layout.series.empty()) {
    throw table.header_error(
        layout.unknown_ids.empty()
            ? "the table has times and no column of readings"
            : fmt::format("no column holds readings among {}; name the columns with --column "
                          "station=NAME and --variables NAME; a reading is a number with no unit "
                          "after it",
                          listed_in_quotes(layout.unknown_ids, 8)));
  }
  if (known == nullptr) require_coordinates(sample.columns, layout);
  find_grades(sample.columns, layout);
  find_units(sample.columns, layout);
  return found;
}

}  // namespace

std::vector<DetectedLayout> detect_layouts(const std::vector<TableSample>& samples,
                                           const IdMatcher* known) {
  std::vector<DetectedLayout> layouts;
  if (samples.empty()) return layouts;
  std::vector<const Columns*> columns(samples.size());
  std::ranges::transform(samples, columns.begin(), [](const TableSample& s) { return &s.columns; });
  const auto files = stations_of_files(columns, known);
  std::string first;
  for (std::size_t k = 0; k < samples.size(); ++k) {
    const auto& [layout, others] = layouts.emplace_back(detect_layout(samples[k], known, files[k]));
    if (others || layout.variable.empty()) continue;
    if (first.empty()) first = layout.variable;
    if (columns[k]->has_named("value") || layout.has_wanted_variable ||
        header_key(without_serial_number(layout.variable)) ==
            header_key(without_serial_number(first)))
      continue;
    throw columns[k]->sample().header_error(
        fmt::format("this file holds {}, and an earlier one {}; keep one, as with --variables {}, "
                    "or if they are the "
                    "same, give --column 'value=#{}'",
                    in_quotes(layout.variable), in_quotes(first), shell_word(first),
                    layout.series.front().column + 1));
  }
  return layouts;
}

}  // namespace vantage
