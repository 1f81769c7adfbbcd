#include "vantage/sim/input/readings/layout/time_parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/layout/time_columns.hpp"

namespace vantage {

namespace {

/// A header such as 7, H07, 07-08 or day_7, as the text before its number and that number; or -1.
std::pair<std::string, Index> numbered_header(std::string_view header) {
  const auto first = std::min(header.size(), header.find_first_of("0123456789"));
  const auto digits = header.substr(first, header.find_first_not_of("0123456789", first) - first);
  const auto rest = header.substr(first + digits.size());
  const bool range = rest.size() > 1 && (rest[0] == '_' || rest[0] == '-') &&
                     parse_whole(rest.substr(1)) == parse_whole(digits).value_or(-2) + 1;
  const bool plain =
      digits.size() <= 2 && (rest.empty() || rest == "h" || rest.starts_with('/') || range);
  return {header_key(header.substr(0, first)), plain ? parse_whole(digits).value_or(-1) : -1};
}

std::string clock_suffix(double seconds) {
  return " " + iso_text(seconds, true)
                   .substr(11)
                   .replace(0, 2, fmt::format("{:02}", std::llround(seconds) / 3600));
}

/// With no header, they follow the time, each with as many flags as the others.
std::vector<Series> unnamed_parts(const Columns& table, const TimeColumns& time) {
  const bool monthly = time.month >= 0 && time.day < 0;
  Index first = std::ranges::max(time.all()) + 1;
  while (first < table.count() && !table.holds_numbers(first)) ++first;
  const Index parts = monthly ? 31 : 24;
  const Index columns = table.count() - first;
  if (columns == 0 || columns % parts != 0 || (!monthly && !is_daily(table, time)) ||
      table.has_named("value"))
    return {};
  std::vector<Series> series(parts);
  for (Index k = 0; k < parts; ++k)
    series[k] = {first + k * (columns / parts), "",
                 monthly ? fmt::format("-{:02}", k + 1) : fmt::format(" {:02}:00", k)};
  return series;
}

std::vector<Series> named_parts(const Columns& table, const TimeColumns& time,
                                const std::vector<Index>& taken) {
  const bool yearly = time.whole >= 0 && table.header(time.whole).rank("year") <= kKnownHeader;
  const bool monthly = time.month >= 0 && time.day < 0;
  std::vector<Series> clocks;
  std::map<std::string, std::vector<std::pair<Index, Index>>> groups;  // columns and their numbers
  for (Index c = 0; c < table.count(); ++c) {
    const std::string& header = table.sample().header()[c];
    if (std::ranges::count(taken, c) > 0 || !table.holds_numbers(c)) continue;
    if (const auto seconds = parse_clock(header)) clocks.push_back({c, "", clock_suffix(*seconds)});
    if (const int month = month_of_name(header)) groups[" "].emplace_back(c, month);
    if (const auto [prefix, n] = numbered_header(header); n >= 0) groups[prefix].emplace_back(c, n);
  }
  if (clocks.size() > 1 && is_daily(table, time)) return clocks;
  std::vector<Series> parts;
  for (const auto& [prefix, group] : groups) {
    const Index count = count_of(group);
    if (!(yearly    ? count == 12
          : monthly ? count >= 28 && count <= 31
                    : (count == 24 || count == 48 || count == 96) && is_daily(table, time)) ||
        (!parts.empty() && parts.front().column < group.front().first))
      continue;
    parts.clear();
    for (const auto& [c, n] : group)
      parts.push_back({c, "",
                       yearly || monthly ? fmt::format("-{:02}", n)
                                         : clock_suffix(kSecondsPerDay * static_cast<double>(n) /
                                                        static_cast<double>(count))});
  }
  return parts;
}

}  // namespace

std::vector<Series> time_parts(const Columns& table, const ReadingsLayout& layout) {
  return table.sample().has_header() ? named_parts(table, layout.time, layout.taken())
                                     : unnamed_parts(table, layout.time);
}

}  // namespace vantage
