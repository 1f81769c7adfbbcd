#include "vantage/sim/input/text/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

const std::map<std::string_view, std::vector<std::string_view>>& usual_headers() {
  static const std::map<std::string_view, std::vector<std::string_view>> kHeaders{
      {"id",
       {"id", "node", "nodeid", "stationid", "sensorid", "siteid", "station", "sensor", "site"}},
      {"x", {"x", "xcoord", "easting"}},
      {"y", {"y", "ycoord", "northing"}},
      {"z", {"z", "zcoord"}},
      {"lon", {"lon", "longitude", "lng", "long", "londeg", "longitudedeg", "decimallongitude"}},
      {"lat", {"lat", "latitude", "latdeg", "latitudedeg", "decimallatitude"}},
      {"from",
       {"from", "source", "src", "fromnode", "fromnodeid", "fromid", "node1", "u", "i", "start"}},
      {"to",
       {"to", "target", "dst", "dest", "destination", "tonode", "tonodeid", "toid", "node2", "v",
        "j", "end"}},
      {"weight", {"weight", "w", "value"}},
      {"delivery", {"delivery", "pdr", "prr"}},
      {"time", {"datetime", "timestamp", "date", "time", "day", "month", "step", "t"}},
      {"station",
       {"station", "stationid", "sensor", "sensorid", "node", "nodeid", "site", "siteid", "id"}},
      {"value", {"value", "reading", "measurement", "observation"}}};
  return kHeaders;
}

/// Text that starts, after any apostrophes, as a formula does. A plain number is harmless.
bool needs_guard(std::string_view text) {
  const auto first = text.find_first_not_of('\'');
  if (first == std::string_view::npos || parse_number(text)) return false;
  return std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
}

DecimalMark decimal_mark(const Communicator& comm, const Table& table, char delimiter,
                         const InputOptions& options) {
  if (!options.decimal.empty())
    return options.decimal == "comma" ? DecimalMark::comma : DecimalMark::point;
  DecimalEvidence evidence;
  bool any_comma = false;
  for (Index r = 0; r < table.rows(); ++r) {
    for (Index c = 0; c < table.columns(); ++c) {
      const auto cell = table.cell(r, c);
      const bool has_comma = cell.find(',') != std::string_view::npos;
      any_comma |= has_comma;
      if (has_comma ? !evidence.comma : !evidence.point) evidence.take(cell);
    }
  }
  const bool point = comm.any(evidence.point);
  const bool comma = comm.any(evidence.comma);
  if (!comm.any(any_comma) || (point && !comma)) return DecimalMark::point;
  return !point && (comma || delimiter == ';') ? DecimalMark::comma : DecimalMark::unknown;
}

/// Warns once of something that ranks found at some lines.
void warn_of_lines(const Communicator& comm, const Table& table, const std::vector<Index>& lines,
                   std::string_view what, Log& log) {
  const Index count = comm.sum(count_of(lines));
  const double first = comm.min(lines.empty() ? 1e18 : static_cast<double>(lines.front()));
  if (count > 0) log.warn(fmt::format("{}:{:.0f}: {} {}", table.source(), first, count, what));
}

/// Empty if a quoted field runs past the end of some rank's part, so that the cut was wrong.
std::optional<Table> parse_parts(const Communicator& comm, const Text& text,
                                 const InputOptions& options, const TableRules& rules, bool whole,
                                 Log& log) {
  const Dialect dialect = sniff_dialect(text.head, options, rules.is_header);
  if (dialect.first_row.empty()) throw error_at(text.source, 1, "the file has no rows");
  const bool headed = dialect.recognised || !rules.is_data || !rules.is_data(dialect.first_row);
  std::vector<std::string> header(dialect.first_row.size());
  if (headed) std::ranges::transform(dialect.first_row, header.begin(), unguarded);
  Table table(text.source, std::move(header), dialect.first_line);

  std::vector<Index> short_rows;
  std::vector<Index> commented_rows;
  std::optional<InputError> problem;
  bool unclosed = false;
  for (Records records(text.part, text.first_line, dialect.delimiter);
       !problem && records.next();) {
    const auto& fields = records.fields();
    unclosed = records.is_unclosed();
    if (unclosed)
      problem = error_at(text.source, records.line(), "a quote opens here and is never closed");
    if (unclosed || records.line() < dialect.first_line + (headed ? 1 : 0)) continue;
    if (records.is_comment()) {
      if (records.width() == table.columns() && parse_number(fields.back()))
        commented_rows.push_back(records.line());
    } else if (count_of(fields) > table.columns() ||
               (dialect.delimiter == ' ' && records.width() < table.columns())) {
      problem = error_at(text.source, records.line(),
                         fmt::format("this row has {} fields, and line {} has {}", fields.size(),
                                     dialect.first_line, table.columns()));
    } else if (!headed || fields != dialect.first_row) {  // joined files repeat their header
      if (records.width() < table.columns()) short_rows.push_back(records.line());
      table.add_row(fields, records.line());
    }
  }
  if (!whole && comm.any(unclosed)) return std::nullopt;
  comm.agree([&] {
    if (problem) throw InputError(*problem);
  });
  if (comm.sum(table.rows()) == 0) throw table.header_error("the table has a header and no rows");
  if (text.guessed_encoding)
    log.warn(text.source + ": not UTF-8, so read as Windows-1252; input.encoding names another");
  warn_of_lines(comm, table, short_rows,
                "row(s) from here on are short of fields, which count as empty", log);
  warn_of_lines(comm, table, commented_rows,
                "row(s) from here on start with # or % and are skipped as comments; quote an id "
                "that starts so",
                log);
  table.set_decimal_mark(decimal_mark(comm, table, dialect.delimiter, options));
  return table;
}

}  // namespace

std::string csv_text(std::string_view text) {
  std::string field = needs_guard(text) ? "'" + std::string(text) : std::string(text);
  if (field.find_first_of(",;\"\n\r\t#%/") == std::string::npos) return field;
  for (auto at = field.find('"'); at != std::string::npos; at = field.find('"', at + 2))
    field.insert(at, 1, '"');
  return '"' + field + '"';
}

std::string unguarded(std::string_view text) {
  return std::string(text.starts_with('\'') && needs_guard(text.substr(1)) ? text.substr(1) : text);
}

void Table::add_row(const std::vector<std::string>& fields, Index line) {
  for (Index c = 0; c < columns(); ++c) {
    if (c < count_of(fields)) cells_ += fields[c];
    cell_ends_.push_back(count_of(cells_));
  }
  lines_.push_back(line);
}

std::string_view Table::cell(Index row, Index column) const {
  const Index at = row * columns() + column;
  const Index begin = at == 0 ? 0 : cell_ends_[at - 1];
  return std::string_view(cells_).substr(begin, cell_ends_[at] - begin);
}

std::string Table::id(Index row, Index column) const {
  if (cell(row, column).empty())
    throw error(row, fmt::format("{} is empty; it needs a node id", column_name(column)));
  return unguarded(cell(row, column));
}

std::optional<double> Table::try_number(Index row, Index column) const {
  const auto parsed = parse_table_number(cell(row, column), mark_);
  if (parsed.ambiguous) {
    throw error(
        row,
        fmt::format("{} in {} may be a decimal or thousands; set input.decimal to point or comma",
                    in_quotes(cell(row, column)), column_name(column)));
  }
  return parsed.value;
}

double Table::number(Index row, Index column) const {
  if (const auto value = try_number(row, column)) return *value;
  if (cell(row, column).empty())
    throw error(row, fmt::format("{} is empty; it needs a number", column_name(column)));
  throw error(row, fmt::format("{} in {} is not a finite number", in_quotes(cell(row, column)),
                               column_name(column)));
}

std::string Table::column_name(Index column) const {
  return header_[column].empty() ? fmt::format("column {}", column + 1)
                                 : "column " + in_quotes(header_[column]);
}

Index Table::find_column(std::string_view name) const {
  auto found = std::ranges::find(header_, name);
  if (found == header_.end()) found = std::ranges::find(header_, lowered(name), lowered);
  if (found == header_.end()) return -1;
  if (std::ranges::count(header_, *found) > 1)
    throw header_error(fmt::format("two columns are named {}", in_quotes(*found)));
  return found - header_.begin();
}

Index Table::column_named(std::string_view name) const {
  const Index column = find_column(name);
  if (column < 0)
    throw header_error(
        fmt::format("there is no column {}{}", in_quotes(name), suggestion(name, header_)));
  return column;
}

Index Table::column_for(std::string_view role, const InputOptions& options) const {
  if (const auto named = options.columns.find(std::string(role)); named != options.columns.end()) {
    return column_named(named->second);
  }
  for (const auto key : usual_headers().at(role)) {
    const auto found = std::ranges::find(header_, key, header_key);
    if (found == header_.end()) continue;
    if (std::ranges::count(header_, key, header_key) > 1) {
      throw header_error(
          fmt::format("two columns could be {0}; name one with input.columns.{0}", role));
    }
    return found - header_.begin();
  }
  return -1;
}

std::vector<std::string> column_roles() {
  std::vector<std::string> roles;
  for (const auto& [role, headers] : usual_headers()) roles.emplace_back(role);
  return roles;
}

bool has_role(const std::vector<std::string>& fields, std::string_view role,
              const InputOptions& options) {
  const auto named = options.columns.find(std::string(role));
  const auto& keys = usual_headers().at(role);
  return std::ranges::any_of(fields, [&](const std::string& field) {
    if (named != options.columns.end()) return lowered(field) == lowered(named->second);
    return std::ranges::find(keys, header_key(field)) != keys.end();
  });
}

Table parse_table(const Text& text, const InputOptions& options, const TableRules& rules,
                  Log& log) {
  return parse_parts({}, text, options, rules, true, log).value();
}

Table read_table(const Communicator& comm, const Path& path, const InputOptions& options,
                 const TableRules& rules, Log& log) {
  Text text = read_text(comm, path, options.encoding);
  if (auto table = parse_parts(comm, text, options, rules, comm.size() == 1, log))
    return *std::move(table);
  text.part = comm.gather(text.part);
  text.first_line = 1;
  if (!comm.is_root()) text.part.clear();
  return parse_parts(comm, text, options, rules, true, log).value();
}

}  // namespace vantage
