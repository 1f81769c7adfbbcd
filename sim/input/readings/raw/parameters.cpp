#include "vantage/sim/input/readings/raw/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/layout/quantities.hpp"
#include "vantage/sim/input/readings/layout/value_column.hpp"
#include "vantage/sim/input/tables/filter.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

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

/// Keeps the rows whose cell in a column is one of some values, and says so.
void keep_rows_with(const InputContext& context, Table& table, Index column,
                    const std::vector<std::string>& values) {
  const std::set<std::string, std::less<>> wanted(values.begin(), values.end());
  std::vector<bool> keep(table.rows());
  for (Index r = 0; r < table.rows(); ++r) keep[r] = wanted.contains(table.cell(r, column));
  table.keep_rows(keep);
  context.log.note(fmt::format("{}: kept {} of {}, where {} is {}", table.source(),
                               context.comm.sum(table.rows()),
                               counted(context.comm.sum(count_of(keep)), "row"),
                               table.column_name(column), listed_in_quotes(values, 2)));
  context.record("where",
                 {values.size() == 1 ? table.column_key(column) + "=" + values.front() : ""});
}

/// Sensors' ids may hold their variables, as kitchen_temperature does.
ParameterChoice keep_sensors_of_variable(const InputContext& context, Table& table,
                                         const Columns& columns) {
  const std::string wanted = context.options.variable();
  if (wanted.empty() || column_of_variable(table, wanted) >= 0 || !table.facts.variable.empty())
    return {};
  for (Index c = 0; c < table.columns(); ++c) {
    if (!columns.mostly(c,
                        [](std::string_view cell) { return kind_of_cell(cell) == CellKind::text; }))
      continue;
    auto values = column_values(context.comm, table, c, 10'000);
    const auto others =
        std::erase_if(values, [&](const std::string& value) { return !speaks_of(value, wanted); });
    if (values.size() < 2 && (values.empty() || !context.options.inherited.contains("variables")))
      continue;
    context.mark_applied("variables");
    if (others > 0) keep_rows_with(context, table, c, values);
    return {wanted};
  }
  return {};
}

}  // namespace

ParameterChoice keep_parameter(const InputContext& context, Table& table, const Columns& columns) {
  constexpr Index kMaxChoices = 40;
  const std::string wanted = context.options.variable();
  const Index column = find_parameter_column(context.comm, table, columns, wanted);
  if (column < 0) return keep_sensors_of_variable(context, table, columns);
  const auto values = column_values(context.comm, table, column, 1000);
  const std::string chosen = wanted.empty() ? "" : spelling_in(values, wanted);
  const bool by_column = chosen.empty() && column_of_variable(table, wanted) >= 0;
  if (!wanted.empty() && chosen.empty() && !by_column) return {"", values};
  if (!chosen.empty()) context.mark_applied("variables");
  if (values.size() == 1) return {values.front()};
  if (chosen.empty()) {
    throw table.header_error(
        fmt::format("{} has several variables: {}; keep one, as with {}{}",
                    table.column_name(column), listed_in_quotes(values, kMaxChoices),
                    by_column ? "" : "--variables " + shell_word(values.front()) + " or ",
                    where_flag(table, column, values.front())));
  }
  keep_rows_with(context, table, column, {chosen});
  return {chosen};
}

}  // namespace vantage
