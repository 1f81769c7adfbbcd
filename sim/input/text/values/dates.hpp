#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace vantage {

constexpr double kSecondsPerDay = 86400;

/// How to read 01/02/03. A year of four digits that comes first is always read as in ymd.
enum class DateOrder { dmy, mdy, ymd };

/// A date and time as it was written.
struct WrittenTime {
  int year = 0;  ///< from 0 to 99 if it is short
  int month = 1;
  int day = 1;
  double seconds = 0;            ///< since midnight
  std::optional<double> offset;  ///< seconds east of UTC, as a number or a zone's abbreviation
  std::string zone;              ///< the name of the zone, such as Europe/Paris or CST
  bool short_year = false;
  bool has_clock = false;
  bool dotted = false;       ///< as 01.02.2024, which mostly has the day first
  bool needs_order = false;  ///< another DateOrder may read it otherwise

  /// Seconds since 1970 on its own clock.
  double local_seconds() const;
};

/// The usual spellings of a date, with an optional time and zone: 2014-01-22T16:00Z,
/// 2014/01/22 4:00 PM EST, 22.01.2014, 22 Jan 2014, January 22, 2014, 2014-01, 20140122, 2014-W04,
/// 2014Q1.
std::optional<WrittenTime> parse_date(std::string_view text, DateOrder order);

/// The whole text by a format as for strptime.
std::optional<WrittenTime> parse_formatted_date(const std::string& text, const std::string& format);

/// The seconds since midnight of a time of day with a colon, such as 16:00 or 4:00 PM.
std::optional<double> parse_clock(std::string_view text);

/// From 1 to 12 for a month's name or its first letters, and otherwise 0.
int month_of_name(std::string_view word);

/// In the first order that fits, for what does not depend on the order.
std::optional<WrittenTime> parse_date_in_any_order(std::string_view text);

/// The date of a number of seconds since 1970.
WrittenTime written_time(double seconds);
/// As in ISO 8601: 2014-01-22, and with `clock` T16:00 and any seconds after it.
std::string iso_text(double seconds, bool clock);
/// Seconds east of UTC, as in +05:30.
std::string offset_text(double seconds);

}  // namespace vantage
