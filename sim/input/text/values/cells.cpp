#include "vantage/sim/input/text/values/cells.hpp"

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/values/dates.hpp"
#include "vantage/sim/input/text/values/numbers.hpp"

namespace vantage {

namespace {

/// Text that starts, after any apostrophes, as a formula does. A plain number is harmless.
bool needs_guard(std::string_view text) {
  const auto first = text.find_first_not_of('\'');
  if (first == std::string_view::npos || parse_number(text)) return false;
  return std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
}

}  // namespace

bool is_date(std::string_view cell) { return parse_date_in_any_order(cell).has_value(); }

CellKind kind_of_cell(std::string_view cell) {
  if (parse_number(cell)) return CellKind::number;
  if (is_missing_reading(cell)) return CellKind::missing;
  const auto number = parse_table_number(without_limit_sign(cell).text, DecimalMark::unknown);
  if (number.value || number.ambiguous) return CellKind::number;
  if (is_date(cell)) return CellKind::date;
  // S01 is more often an id than one degree south, and 12:30 a time.
  const bool angle =
      (!is_letter(cell.front()) || cell.find_first_of(" .\xC2") != std::string::npos) &&
      (parse_angle(cell, "NS") || parse_angle(cell, "EW")) && !parse_clock(cell);
  return angle ? CellKind::number : CellKind::text;
}

std::string_view without_serial_number(std::string_view header) {
  const auto rest = header.substr(std::min(header.size(), header.find_first_not_of("0123456789")));
  return rest.starts_with('_') ? rest : header;
}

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

}  // namespace vantage
