#include "vantage/sim/input/tables/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

std::vector<std::string_view> names_between_pluses(std::string_view text) {
  std::vector<std::string_view> names;
  for (std::size_t start = 0; start <= text.size();) {
    const auto name = text.substr(start, text.find('+', start) - start);
    names.push_back(trimmed(name));
    start += name.size() + 1;
  }
  return names;
}

}  // namespace

bool is_number_cell(std::string_view cell) { return kind_of_cell(cell) == CellKind::number; }

Columns::Columns(const InputContext& context, const Table& table, Index tables)
    : options_(context.options),
      sample_(sample_rows(context.comm, table, tables)),
      fraction_(static_cast<double>(sample_.rows()) /
                static_cast<double>(std::max<Index>(1, context.comm.sum(table.rows())))),
      headers_(table.header().begin(), table.header().end()) {}

std::optional<std::vector<Index>> Columns::named(std::string_view role) const {
  const auto entry = options_.columns.find(std::string(role));
  if (entry == options_.columns.end()) return std::nullopt;
  if (const Index column = sample_.find_column(entry->second); column >= 0) return {{column}};
  std::vector<Index> columns;
  if (entry->second == "none") return columns;
  for (const auto name : names_between_pluses(entry->second))
    columns.push_back(name.empty() ? -1 : sample_.find_column(name));
  if (std::ranges::count(columns, -1) > 0) return std::nullopt;
  return columns;
}

bool Columns::has_named(std::string_view role) const { return named(role).has_value(); }

std::optional<std::vector<Index>> Columns::given(std::string_view role) const {
  if (auto columns = named(role)) return columns;
  if (const auto fixed = sample_.facts.roles.find(role); fixed != sample_.facts.roles.end())
    return {{fixed->second}};
  const auto entry = options_.columns.find(std::string(role));
  if (entry == options_.columns.end() || is_inherited(role)) return std::nullopt;
  for (const auto name : names_between_pluses(entry->second)) sample_.column_named(name);
  return {{sample_.column_named(entry->second)}};
}

std::vector<Index> Columns::suggested(std::string_view role, int rank) const {
  std::vector<std::pair<int, Index>> ranked;
  for (Index c = 0; c < count(); ++c) {
    if (const int found = headers_[c].rank(role); found <= rank) ranked.emplace_back(found, c);
  }
  std::ranges::sort(ranked);
  std::vector<Index> columns(ranked.size());
  std::ranges::transform(ranked, columns.begin(), &std::pair<int, Index>::second);
  return columns;
}

Index Columns::find(std::string_view role, int rank, const CellTest& test) const {
  if (const auto columns = given(role)) {
    if (columns->size() > 1)
      throw sample_.header_error(fmt::format("{} is one column, not several", role));
    return columns->empty() ? -1 : columns->front();
  }
  auto columns = suggested(role, rank);
  std::erase_if(columns, [&](Index c) {
    return headers_[c].rank(role) > kUsualHeader && test && !mostly(c, test);
  });
  if (columns.size() > 1 && headers_[columns[0]].key() == headers_[columns[1]].key()) {
    throw sample_.header_error(fmt::format(
        "two columns could be {0}; name one, as with --column '{0}=#{1}' (input.columns.{0})", role,
        columns[0] + 1));
  }
  return columns.empty() ? -1 : columns.front();
}

bool Columns::mostly(Index column, const CellTest& test) const {
  constexpr Index kClearLead = 24;
  Index lead = 0;
  for (Index r = 0; r < sample_.rows() && std::abs(lead) < kClearLead; ++r) {
    const auto cell = sample_.cell(r, column);
    if (!is_missing_reading(cell) && std::ranges::count(options_.missing, cell) == 0)
      lead += test(cell) ? 1 : -1;
  }
  return lead > 0;
}

bool Columns::holds_numbers(Index column) const {
  bool any_text = false;
  for (Index r = 0; r < sample_.rows(); ++r) {
    const auto cell = sample_.cell(r, column);
    if (is_number_cell(cell)) return true;
    any_text |= !is_missing_reading(cell) && std::ranges::count(options_.missing, cell) == 0;
  }
  return !any_text;
}

Index Columns::distinct(const std::vector<Index>& columns) const {
  std::unordered_set<std::string> values;
  for (Index r = 0; r < sample_.rows(); ++r) values.insert(joined_cells(sample_, r, columns, '\n'));
  return count_of(values);
}

bool has_role(const std::vector<std::string>& fields, std::string_view role,
              const InputOptions& options, int rank) {
  constexpr std::size_t kLongestHeader =
      120;  // a longer field is prose, or a row that is not split
  const auto named = options.columns.find(std::string(role));
  const bool by_name =
      named != options.columns.end() && !named->second.starts_with('#') && named->second != "none";
  const bool by_header = !by_name || options.inherited.contains("columns." + named->first);
  const std::string whole = by_name ? folded(named->second) : "";
  return std::ranges::any_of(fields, [&](const std::string& field) {
    if (by_name && (folded(field) == whole || folded(field) == names_between_pluses(whole).front()))
      return true;
    return by_header && field.size() <= kLongestHeader && !parse_number(field) &&
           Header(field).rank(role) <= rank;
  });
}

std::string joined_cells(const Table& table, Index row, const std::vector<Index>& columns,
                         char mark) {
  std::string text;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    if (k > 0) text += mark;
    text += table.cell(row, columns[k]);
  }
  return text;
}

void record_columns(const InputContext& context, const Table& table, const std::string& role,
                    const std::vector<Index>& columns) {
  std::string names = columns.empty() ? "none" : "";
  std::string positions;
  for (const Index c : columns) {
    const std::string position = fmt::format("#{}", c + 1);
    const std::string& name = table.header()[c];
    const bool plain = std::ranges::count(table.header(), name) == 1 &&
                       (columns.size() == 1 || name.find('+') == std::string::npos);
    names += (names.empty() ? "" : "+") + (plain ? table.column_key(c) : position);
    positions += (positions.empty() ? "" : "+") + position;
  }
  context.record("columns." + role, {names, positions});
}

std::string role_text(const Table& table, std::string_view role,
                      const std::vector<Index>& columns) {
  std::string text(role);
  for (std::size_t k = 0; k < columns.size(); ++k) {
    const std::string key = table.column_key(columns[k]);
    text += (k > 0 ? "+" : " ") + (table.header()[columns[k]].empty() ? key : in_quotes(key));
  }
  return text;
}

}  // namespace vantage
