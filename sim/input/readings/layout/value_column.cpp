#include "vantage/sim/input/readings/layout/value_column.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/layout/quantities.hpp"
#include "vantage/sim/input/tables/filter.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

constexpr Index kMaxChoices = 40;

/// Whether a column holds numbers that change at a station, under a header that is not that of
/// a code, a flag, a part of the date or a place.
bool could_be_readings(const Columns& columns, const ReadingsLayout& layout, Index column) {
  const Header& header = columns.header(column);
  if (!columns.sample().has_header() && column > layout.time.year && column < layout.time.month)
    return false;
  if (header.has_word("id code poc fips elevation altitude") ||
      header.rank("quality") <= kWordedHeader ||
      (header.rank("time") <= kKnownHeader && header.key() != "t") ||
      is_among(header.key(),
               "year month day hour minute second weekday doy index unnamed0 record elev alt") ||
      !columns.mostly(column, is_number_cell) ||
      (header.key().empty() && columns.sample().has_header()))
    return false;
  for (Index other = 0; other < columns.count() && header.key().starts_with('q'); ++other) {
    if (header.key().size() > 1 && header.key().substr(1) == columns.header(other).key())
      return false;  // its quality, as Q_TG
  }
  const Table& sample = columns.sample();
  std::unordered_map<std::string, std::string_view> first;
  bool repeated = false;
  for (Index r = 0; r < sample.rows(); ++r) {
    const auto [entry, fresh] =
        first.emplace(joined_cells(sample, r, layout.key.columns, '\n'), sample.cell(r, column));
    if (entry->second != sample.cell(r, column)) return true;
    repeated |= !fresh;
  }
  return !repeated;
}

/// Beside a single column of units, the one column that is headed as a measurement, and not as an
/// index or an extreme that derives from it. Or the one with a unit, beside columns of a few codes.
Index plain_among(const Columns& columns, std::vector<Index> candidates) {
  const auto has_unit = [&](Index c) {
    return !bracketed_unit(columns.sample().header()[c]).empty();
  };
  const auto has_codes = [&](Index c) {
    return !has_unit(c) && columns.distinct({c}) <= 4 &&
           columns.mostly(c, [](std::string_view cell) { return cell.size() == 1; });
  };
  if (std::ranges::count_if(candidates, has_unit) == 1 &&
      std::ranges::count_if(candidates, has_codes) + 1 == count_of(candidates))
    return *std::ranges::find_if(candidates, has_unit);
  if (columns.suggested("unit").size() != 1) return -1;
  std::erase_if(candidates, [&](Index c) {
    const Header& header = columns.header(c);
    return !header.has_word("concentration measurement result reading value arithmetic") ||
           (header.has_word("aqi index max min limit uncertainty") &&
            !header.has_word("concentration"));
  });
  return candidates.size() == 1 ? candidates.front() : -1;
}

/// A column that tells rows of one time apart, under no header of stations, may name variables.
std::string wide_remedy(const Columns& columns, const StationKey& key) {
  if (key.columns.size() != 1) return "";
  const Header& header = columns.header(key.columns[0]);
  if (header.speaks_of_stations() || header.rank("station") <= kWordedHeader ||
      header.rank("name") <= kWordedHeader)
    return "";
  return "; or if those are stations, keep one kind of row, as with " +
         where_flag(columns.sample(), key.columns[0], columns.sample().cell(0, key.columns[0]));
}

}  // namespace

Index column_of_variable(const Table& table, const std::string& wanted) {
  if (wanted.empty()) return -1;
  if (const Index column = table.find_column(wanted); column >= 0) return column;
  for (const bool to_comma : {false, true}) {
    const auto is_wanted = [&](const std::string& header) {
      const auto name = without_serial_number(without_unit(header));
      return folded(to_comma ? name.substr(0, name.find(',')) : name) ==
             folded(without_serial_number(wanted));
    };
    const auto found = std::ranges::find_if(table.header(), is_wanted);
    if (found != table.header().end() &&
        (!to_comma || std::ranges::count_if(table.header(), is_wanted) == 1))
      return found - table.header().begin();
  }
  return -1;
}

std::optional<std::vector<std::string>> choose_value_column(const Columns& columns,
                                                            ReadingsLayout& layout,
                                                            const std::string& parameter) {
  const Table& sample = columns.sample();
  const std::string wanted = columns.options().variable();
  const auto taken = layout.taken();
  std::vector<Index> others;
  for (Index c = 0; c < columns.count(); ++c) {
    if (std::ranges::count(taken, c) == 0) others.push_back(c);
  }
  Index column = column_of_variable(sample, wanted);
  if (std::ranges::count(others, column) == 0) column = -1;
  const auto has_wanted = [&](Index c) {
    return has_as_word(sample.header()[c], wanted) && could_be_readings(columns, layout, c);
  };
  if (column < 0 && parameter.empty() && std::ranges::count_if(others, has_wanted) == 1)
    column = *std::ranges::find_if(others, has_wanted);
  const bool by_variable = layout.has_wanted_variable = column >= 0;
  if (columns.options().names("value")) column = -1;
  if (column < 0) column = columns.find("value", kKnownHeader, is_number_cell);
  auto candidates = others;
  if (column < 0 && others.size() > 1) {
    std::erase_if(candidates, [&](Index c) { return !could_be_readings(columns, layout, c); });
    column = plain_among(columns, candidates);
  }
  if (column < 0 && candidates.size() == 1) column = candidates.front();

  std::vector<std::string> choices;
  for (const Index c :
       column >= 0 && !by_variable && columns.header(column).rank("value") <= kKnownHeader
           ? std::vector{column}
           : candidates)
    choices.push_back(sample.column_key(c));
  const bool generic =
      column >= 0 && (columns.header(column).rank("value") <= kKnownHeader || !sample.has_header());
  if (!wanted.empty() && !by_variable && parameter.empty() && !generic &&
      !columns.has_named("value"))
    return choices;
  if (column < 0) {
    throw sample.header_error(
        choices.empty()
            ? "no column holds readings; name it with --variables"
            : fmt::format(
                  "several columns may hold the readings: {}; name one, as with --variables {}{}",
                  listed_in_quotes(choices, kMaxChoices),
                  shell_word(without_unit(choices.front()).substr(0, choices.front().find(','))),
                  wide_remedy(columns, layout.key)));
  }
  layout.series = {{column}};
  if (!generic) layout.variable = without_unit(sample.header()[column]);
  if (!parameter.empty() && !by_variable) layout.variable = parameter;
  return std::nullopt;
}

}  // namespace vantage
