#include "vantage/sim/input/readings/raw/value_column.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/filter.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

constexpr Index kMaxChoices = 40;

Index column_of_variable(const Table& table, const std::string& wanted) {
  if (wanted.empty()) return -1;
  if (const Index column = table.find_column(wanted); column >= 0) return column;
  const auto found =
      std::ranges::find(table.header(), folded(wanted),
                        [](const std::string& header) { return folded(without_unit(header)); });
  return found == table.header().end() ? -1 : found - table.header().begin();
}

/// The spelling that a column has of the wanted value, or nothing.
std::string spelling_in(const std::vector<std::string>& values, const std::string& wanted) {
  auto found = std::ranges::find(values, wanted);
  if (found == values.end()) found = std::ranges::find(values, folded(wanted), folded);
  return found == values.end() ? "" : *found;
}

/// The column that is headed as a parameter is; or one of text that has the wanted value.
Index find_parameter_column(const Communicator& comm, const Table& table, const Columns& columns,
                            const std::string& wanted) {
  if (columns.has_named("parameter")) return columns.find("parameter");
  const auto is_text = [](std::string_view cell) { return kind_of_cell(cell) == CellKind::text; };
  auto headed = columns.suggested("parameter", kKnownHeader);
  std::erase_if(headed, [&](Index c) {
    return !columns.header(c).has_word("code") && !columns.mostly(c, is_text) &&
           !columns.mostly(c, [](std::string_view cell) { return parse_whole(cell).has_value(); });
  });
  if (!wanted.empty() && column_of_variable(table, wanted) < 0) {
    auto candidates = headed;
    for (Index c = 0; c < table.columns(); ++c) {
      if (columns.header(c).rank("station") > kWordedHeader &&
          columns.header(c).rank("name") > kWordedHeader &&
          (columns.header(c).has_word("parameter") || columns.mostly(c, is_text)))
        candidates.push_back(c);
    }
    for (const Index c : candidates) {
      if (!spelling_in(column_values(comm, table, c, 1000), wanted).empty()) return c;
    }
  }
  return headed.empty() ? -1 : headed.front();
}

/// Whether a column holds numbers that change at a station, under a header that is not that of
/// a code, a flag, a part of the date or a place.
bool could_be_readings(const Columns& columns, const ReadingsLayout& layout, Index column) {
  const Header& header = columns.header(column);
  if (header.has_word("id code poc fips elevation altitude") ||
      header.rank("quality") <= kWordedHeader ||
      is_among(header.key(),
               "year month day hour minute second weekday doy index unnamed0 record elev alt") ||
      !columns.mostly(column, is_number_cell) ||
      (header.key().empty() && columns.sample().has_header()))
    return false;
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
/// index or an extreme that derives from it.
Index plain_among(const Columns& columns, std::vector<Index> candidates) {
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

void warn_of_other_variable(const InputContext& context, const Table& table,
                            const std::string& found) {
  context.log.warn(
      fmt::format("{}: the history is of {}, and {} is taken for that; --variables confirms this",
                  table.source(), in_quotes(context.options.variable()), found));
}

}  // namespace

VariableChoice keep_parameter(const InputContext& context, Table& table, const Columns& columns) {
  const std::string wanted = context.options.variable();
  const Index column = find_parameter_column(context.comm, table, columns, wanted);
  if (column < 0) return {};
  const auto values = column_values(context.comm, table, column, 1000);
  std::string chosen = wanted.empty() ? "" : spelling_in(values, wanted);
  const bool by_column = chosen.empty() && column_of_variable(table, wanted) >= 0;
  if (!wanted.empty() && chosen.empty() && !by_column) {
    if (values.size() > 1 || !context.options.inherited.contains("variables")) return {"", values};
    warn_of_other_variable(context, table, in_quotes(values.front()));
  }
  if (!chosen.empty()) context.mark_applied("variables");
  if (values.size() == 1) return {values.front(), {}};
  if (chosen.empty()) {
    throw table.header_error(
        fmt::format("{} has several variables: {}; keep one, as with {}{}",
                    table.column_name(column), listed_in_quotes(values, kMaxChoices),
                    by_column ? "" : "--variables " + shell_word(values.front()) + " or ",
                    where_flag(table, column, values.front())));
  }
  std::vector<bool> keep(table.rows());
  for (Index r = 0; r < table.rows(); ++r) keep[r] = table.cell(r, column) == chosen;
  table.keep_rows(keep);
  context.log.note(fmt::format("{}: kept {} of {}, where {} is {}", table.source(),
                               context.comm.sum(table.rows()),
                               counted(context.comm.sum(count_of(keep)), "row"),
                               table.column_name(column), in_quotes(chosen)));
  return {chosen, {}};
}

VariableChoice choose_value_column(const InputContext& context, const Columns& columns,
                                   ReadingsLayout& layout, const VariableChoice& parameter) {
  const Table& sample = columns.sample();
  const std::string wanted = context.options.variable();
  const auto taken = layout.taken();
  std::vector<Index> others;
  for (Index c = 0; c < columns.count(); ++c) {
    if (std::ranges::count(taken, c) == 0) others.push_back(c);
  }
  Index column = column_of_variable(sample, wanted);
  if (std::ranges::count(others, column) == 0) column = -1;
  if (column >= 0) context.mark_applied("variables");
  const bool by_variable = column >= 0;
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
  const bool lacks_wanted = !wanted.empty() && !by_variable && parameter.name.empty() && !generic &&
                            !columns.has_named("value");
  if (lacks_wanted && !context.options.inherited.contains("variables")) return {"", choices};
  if (column < 0) {
    throw sample.header_error(
        choices.empty()
            ? "no column holds readings; name it with --variables"
            : fmt::format("several columns may hold the readings: {}; name one with --variables{}",
                          listed_in_quotes(choices, kMaxChoices),
                          wide_remedy(columns, layout.key)));
  }
  if (lacks_wanted) warn_of_other_variable(context, sample, sample.column_name(column));
  layout.series = {{column}};
  if (!parameter.name.empty() && !by_variable) return parameter;
  return {generic ? "" : std::string(without_unit(sample.header()[column])), {}};
}

}  // namespace vantage
