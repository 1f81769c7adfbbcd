#include "vantage/sim/output/format/text_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

std::string aligned(std::vector<std::vector<std::string>> rows, std::size_t left) {
  std::vector<std::string> lines(rows.size());
  for (std::size_t c = 0; c < rows.front().size(); ++c) {
    if (std::all_of(rows.begin() + 1, rows.end(), [c](const auto& row) { return row[c].empty(); }))
      continue;
    Index width = 0;
    for (auto& row : rows) {
      row[c] = printable(row[c]);
      width = std::max(width, display_width(row[c]));
    }
    for (std::size_t r = 0; r < rows.size(); ++r) {
      const std::string padding(width - display_width(rows[r][c]), ' ');
      lines[r] += (c < left ? rows[r][c] + padding : padding + rows[r][c]) + "  ";
    }
  }
  std::string text;
  for (const auto& line : lines) text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  return text;
}

std::string short_number(const Json& value) {
  if (value.is_number_integer()) return value.dump();
  if (!value.is_number() || !std::isfinite(value.get<double>())) return "-";
  const double number = value;
  return std::abs(number) >= 1e4 && std::abs(number) < 1e9 ? fmt::format("{:.0f}", number)
                                                           : fmt::format("{:.4g}", number);
}

std::string three_digits(double value) {
  return value >= 999.5 && value < 1e9 ? fmt::format("{:.0f}", value)
                                       : fmt::format("{:.3g}", value);
}

}  // namespace vantage
