#include "vantage/sim/input/readings/layout/row_time.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/columns.hpp"
#include "vantage/sim/input/text/values/cells.hpp"
#include "vantage/sim/input/text/values/zones.hpp"

namespace vantage {

namespace {

/// With at least that many digits, if it is a whole number.
std::string padded(std::string_view cell, int digits) {
  const auto number = whole_number(cell);
  return number && *number >= 0 ? fmt::format("{:0{}}", *number, digits) : std::string(cell);
}

std::string clock_text(const TimeColumns& time, const Table& table, Index row) {
  const auto cell = without_zone(table.cell(row, time.clock));
  const auto hours = parse_number(cell);
  if (!hours || *hours < 0 || *hours > 1e6)
    return cell.empty() ? "(no time of day)" : std::string(cell);
  if (time.clock_digits > 2) {
    const std::string digits = padded(cell, time.clock_digits);
    return digits.size() > static_cast<std::size_t>(time.clock_digits) || !whole_number(cell)
               ? "(" + digits + ")"
               : digits.substr(0, 2) + ":" + digits.substr(2, 2) +
                     (digits.size() > 4 ? ":" + digits.substr(4) : "");
  }
  const Index minutes = std::llround(60 * *hours);
  if (time.minute >= 0)
    return fmt::format("{:02}:{}", minutes / 60, padded(table.cell(row, time.minute), 2));
  return fmt::format("{:02}:{:02}", minutes / 60, minutes % 60);
}

}  // namespace

std::optional<Index> whole_number(std::string_view cell) {
  const auto value = parse_number(cell);
  if (!value || *value != std::floor(*value) || std::abs(*value) > 1e9) return std::nullopt;
  return std::llround(*value);
}

std::string with_dashes(std::string_view cell) {
  if (cell.size() != 6 || !parse_whole(cell)) return std::string(cell);
  return fmt::format("{}-{}-{}", cell.substr(0, 2), cell.substr(2, 2), cell.substr(4));
}

std::string_view without_zone(std::string_view cell) {
  if (cell.size() > 2 && cell.front() == '\'' && cell.back() == '\'')
    return cell.substr(1, cell.size() - 2);
  const auto digits = std::min(cell.size(), cell.find_first_not_of("0123456789"));
  return digits > 0 && digits < cell.size() && offset_of_abbreviation(trimmed(cell.substr(digits)))
             ? cell.substr(0, digits)
             : cell;
}

std::vector<Index> TimeColumns::all() const {
  std::vector<Index> columns{whole, year,   month,  day,      day_of_year,
                             clock, minute, second, meridiem, zone};
  std::erase(columns, -1);
  return columns;
}

std::string TimeColumns::label(const Table& table, Index row) const {
  if (!format.empty()) return joined_cells(table, row, all(), ' ');
  const auto cell = [&](Index column) { return table.cell(row, column); };
  std::string text = whole >= 0 ? unguarded(cell(whole)) : padded(cell(year), 2);
  if (text.empty()) return text;
  if (six_digits) text = with_dashes(text);
  if (day_of_year >= 0) text += "-" + padded(cell(day_of_year), 3);
  if (month >= 0) {
    const int named = whole_number(cell(month)) ? 0 : month_of_name(cell(month));
    text += "-" + (named > 0 ? fmt::format("{:02}", named) : padded(cell(month), 2));
  }
  if (day >= 0) text += "-" + padded(cell(day), 2);
  // A date may have been saved with a clock at midnight.
  if (const auto colon = clock >= 0 || is_day ? text.find("0:00") : std::string::npos;
      whole >= 0 && colon != std::string::npos)
    text.resize(std::min(text.size(), text.find_last_of(" T", colon)));
  if (clock >= 0) {
    text += " " + clock_text(*this, table, row);
    if (second >= 0) text += ":" + padded(cell(second), 2);
    if (meridiem >= 0) text += " " + std::string(cell(meridiem));
  }
  std::string_view own_zone = zone >= 0 ? cell(zone) : header_zone;
  if (own_zone.empty() && clock >= 0 && !cell(clock).starts_with('\''))
    own_zone = trimmed(cell(clock).substr(without_zone(cell(clock)).size()));
  if (own_zone.empty()) return text;
  // A date alone is the same day in any zone.
  const auto date = parse_date_in_any_order(text);
  if (date && date->has_clock && !date->offset && date->zone.empty() && !utc)
    text += " " + std::string(own_zone);
  return text;
}

std::optional<WrittenTime> TimeColumns::date_of(const std::string& label, DateOrder order) const {
  return format.empty() ? parse_date(label, year >= 0 ? DateOrder::ymd : order)
                        : parse_formatted_date(label, format);
}

}  // namespace vantage
