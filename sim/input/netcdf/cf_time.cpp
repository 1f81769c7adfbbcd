#include "vantage/sim/input/netcdf/cf_time.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

namespace {

/// How far from a whole number a count of months may be, since decimal years have few digits.
constexpr double kMonthSlack = 0.02;

struct CfUnits {
  double seconds = 0;  ///< in one unit, unless that is months
  int months = 0;
  int year = 0;
  int month = 1;
  int day = 1;
  double clock = 0;  ///< the seconds from midnight in UTC to the origin
};

std::optional<CfUnits> parse_cf_units(const std::string& text) {
  const std::string lower = lowered(text);
  const auto since = lower.find(" since ");
  if (since == std::string::npos) return std::nullopt;
  CfUnits units;
  auto unit = trimmed(std::string_view(lower).substr(0, since));
  if (unit.size() > 2 && unit.ends_with('s')) unit.remove_suffix(1);
  for (const auto& [names, seconds] :
       {std::pair("day d", kSecondsPerDay), std::pair("hour hr h", 3600.0),
        std::pair("minute min", 60.0), std::pair("second sec s", 1.0),
        std::pair("millisecond millisec msec ms", 1e-3),
        std::pair("microsecond microsec usec us", 1e-6), std::pair("nanosecond nsec ns", 1e-9),
        std::pair("week", 7 * kSecondsPerDay), std::pair("common_year", 365 * kSecondsPerDay)}) {
    if (is_among(unit, names)) units.seconds = seconds;
  }
  if (is_among(unit, "month year yr")) units.months = unit.front() == 'm' ? 1 : 12;
  // The origin's fields need not have their leading zeros.
  int length = 0;
  const char* origin = lower.c_str() + since + 7;
  // NOLINTNEXTLINE(bugprone-unchecked-string-to-number-conversion): the widths rule out overflow
  if (std::sscanf(origin, "%4d-%2d-%2d%n", &units.year, &units.month, &units.day, &length) != 3 ||
      (units.seconds == 0 && units.months == 0) || units.year < 0 || units.month < 1 ||
      units.month > 12 || units.day < 1 || units.day > 31)
    return std::nullopt;
  std::string rest = origin + length;
  // An offset from UTC need not have its plus sign.
  if (const auto words = words_of(rest); words.size() == 2 && is_digit(words[1].front()))
    rest.insert(words[1].data() - rest.data(), "+");
  const auto clock = parse_date("1970-01-01" + rest, DateOrder::ymd);
  if (!clock) return std::nullopt;
  units.clock = clock->seconds - clock->offset.value_or(0);
  return units;
}

double seconds_of_day(int year, int month, int day) {
  WrittenTime time;
  time.year = year;
  time.month = month;
  return time.local_seconds() + (day - 1) * kSecondsPerDay;
}

/// The days by which a Julian date lies after the Gregorian date with the same numbers.
int julian_lag(int year, int month) {
  const int centuries = (month <= 2 ? std::max(0, year - 1) : year) / 100;
  return centuries - centuries / 4 - 2;
}

/// The days in each year of a model's calendar, and 0 for any other.
int days_in_year_of(const std::string& calendar) {
  if (is_among(calendar, "noleap 365_day")) return 365;
  if (is_among(calendar, "all_leap 366_day")) return 366;
  return calendar == "360_day" ? 360 : 0;
}

/// For a calendar whose years all have one length. NaN for a date that the real one lacks.
double seconds_in_model_calendar(const CfUnits& units, double elapsed, int days_in_year) {
  const int like = days_in_year == 366 ? 2000 : 2001;  // a real year with the same months
  const double year = days_in_year * kSecondsPerDay;
  const double origin =
      days_in_year == 360
          ? (30 * (units.month - 1) + units.day - 1) * kSecondsPerDay
          : seconds_of_day(like, units.month, units.day) - seconds_of_day(like, 1, 1);
  const double years = std::floor((origin + elapsed) / year);
  const double within = origin + elapsed - years * year;
  const int real = units.year + static_cast<int>(years);
  WrittenTime date = written_time(seconds_of_day(like, 1, 1) + within);
  if (days_in_year == 360) {
    const auto days = static_cast<int>(within / kSecondsPerDay);
    date.month = days / 30 + 1;
    date.day = days % 30 + 1;
  }
  const double midnight = seconds_of_day(real, date.month, date.day);
  return written_time(midnight).month == date.month ? midnight + date.seconds : std::nan("");
}

/// Months and years are fixed lengths of time (CF 4.4). But values that all mark the starts of
/// months, or all their middles, mean the calendar's months.
void resolve_months(CfUnits& units, std::span<const double> values, int days_in_year) {
  constexpr double kDaysInYear = 365.242198781;
  for (const double phase : {0.0, 0.5}) {
    if (std::ranges::none_of(values, [&](double value) {
          return std::abs(std::remainder(value * units.months - phase, 1)) > kMonthSlack;
        }))
      return;
  }
  units.seconds =
      (days_in_year > 0 ? days_in_year : kDaysInYear) * kSecondsPerDay * units.months / 12;
  units.months = 0;
}

std::optional<double> seconds_of(const CfUnits& units, double value, const std::string& calendar) {
  constexpr double kMaxSeconds = 4e11;  // over 12,000 years
  double elapsed = units.clock + value * (units.seconds + units.months * 31 * kSecondsPerDay);
  // Fractions of a day do not hold a time to the millisecond, nor those of a year to the second.
  if (units.seconds > 60) elapsed = std::round(elapsed);
  if (units.seconds > 7 * kSecondsPerDay) elapsed = 60 * std::round(elapsed / 60);
  if (!(std::abs(elapsed) < kMaxSeconds)) return std::nullopt;
  if (units.months > 0) {
    const double month =
        12 * units.year + units.month - 1 + std::floor(value * units.months + kMonthSlack);
    const double year = std::floor(month / 12);
    return seconds_of_day(static_cast<int>(year), static_cast<int>(month - 12 * year) + 1, 1);
  }
  if (const int days = days_in_year_of(calendar); days > 0)
    return seconds_in_model_calendar(units, elapsed, days);
  const double origin = seconds_of_day(units.year, units.month, units.day);
  const bool mixed = calendar.empty() || is_among(calendar, "standard gregorian");
  if (calendar == "julian" || (mixed && origin < seconds_of_day(1582, 10, 15)))
    return origin + julian_lag(units.year, units.month) * kSecondsPerDay + elapsed;
  if (mixed || is_among(calendar, "proleptic_gregorian utc tai")) return origin + elapsed;
  return std::nullopt;
}

}  // namespace

std::optional<CfDates> cf_dates(std::span<const double> values, const std::string& units,
                                const std::string& calendar) {
  auto parsed = parse_cf_units(units);
  if (!parsed) return std::nullopt;
  const std::string kind = lowered(calendar);
  if (parsed->months > 0) resolve_months(*parsed, values, days_in_year_of(kind));
  CfDates dates{{values.begin(), values.end()}};
  for (double& time : dates.seconds) {
    if (std::isnan(time)) continue;
    const auto seconds = seconds_of(*parsed, time, kind);
    if (!seconds || *seconds < seconds_of_day(1, 1, 1) || *seconds >= seconds_of_day(10000, 1, 1))
      return std::nullopt;
    time = std::round(*seconds * 1000) / 1000;
    dates.unreal += std::isnan(time) ? 1 : 0;
  }
  return dates;
}

}  // namespace vantage
