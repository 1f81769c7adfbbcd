#include "vantage/sim/input/gis/cf_time.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

namespace {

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
  const auto unit = trimmed(std::string_view(lower).substr(0, since));
  for (const auto& [names, seconds] :
       {std::pair("days day d", kSecondsPerDay), std::pair("hours hour hrs hr h", 3600.0),
        std::pair("minutes minute mins min", 60.0), std::pair("seconds second secs sec s", 1.0),
        std::pair("milliseconds ms", 1e-3), std::pair("microseconds us", 1e-6),
        std::pair("nanoseconds ns", 1e-9), std::pair("weeks week", 7 * kSecondsPerDay)}) {
    if (is_among(unit, names)) units.seconds = seconds;
  }
  if (is_among(unit, "months month years year")) units.months = unit.front() == 'm' ? 1 : 12;
  // The origin's fields need not have their leading zeros.
  int length = 0;
  const char* origin = lower.c_str() + since + 7;
  // NOLINTNEXTLINE(bugprone-unchecked-string-to-number-conversion): the widths rule out overflow
  if (std::sscanf(origin, "%4d-%2d-%2d%n", &units.year, &units.month, &units.day, &length) != 3 ||
      (units.seconds == 0 && units.months == 0) || units.year < 0 || units.month < 1 ||
      units.month > 12 || units.day < 1 || units.day > 31)
    return std::nullopt;
  const auto clock = parse_date(std::string("1970-01-01") + (origin + length), DateOrder::ymd);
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

/// For a calendar whose years all have one length.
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
  if (days_in_year == 360) {
    return seconds_of_day(real, 1, 1) + within +
           std::floor(std::floor(within / kSecondsPerDay) * 5 / 360) * kSecondsPerDay;
  }
  const WrittenTime date = written_time(seconds_of_day(like, 1, 1) + within);
  return seconds_of_day(real, date.month, date.day) + date.seconds;
}

std::optional<double> seconds_of(const CfUnits& units, double value, const std::string& calendar) {
  constexpr double kMaxSeconds = 4e11;  // over 12,000 years
  const double elapsed = units.clock + value * (units.seconds + units.months * 31 * kSecondsPerDay);
  if (!(std::abs(elapsed) < kMaxSeconds)) return std::nullopt;
  if (units.months > 0) {
    const double month =
        12 * units.year + units.month - 1 + std::floor(value * units.months + 1e-6);
    const double year = std::floor(month / 12);
    return seconds_of_day(static_cast<int>(year), static_cast<int>(month - 12 * year) + 1, 1);
  }
  if (is_among(calendar, "noleap 365_day")) return seconds_in_model_calendar(units, elapsed, 365);
  if (is_among(calendar, "all_leap 366_day")) return seconds_in_model_calendar(units, elapsed, 366);
  if (calendar == "360_day") return seconds_in_model_calendar(units, elapsed, 360);
  const double origin = seconds_of_day(units.year, units.month, units.day);
  const bool mixed = calendar.empty() || is_among(calendar, "standard gregorian");
  if (calendar == "julian" || (mixed && origin < seconds_of_day(1582, 10, 15)))
    return origin + julian_lag(units.year, units.month) * kSecondsPerDay + elapsed;
  if (mixed || calendar == "proleptic_gregorian") return origin + elapsed;
  return std::nullopt;
}

}  // namespace

std::optional<std::vector<std::string>> cf_time_labels(std::span<const double> values,
                                                       const std::string& units,
                                                       const std::string& calendar) {
  const auto parsed = parse_cf_units(units);
  if (!parsed) return std::nullopt;
  const std::string kind = lowered(calendar);
  std::vector<double> times(values.begin(), values.end());
  bool clock = false;
  for (double& time : times) {
    if (std::isnan(time)) continue;
    const auto seconds = seconds_of(*parsed, time, kind);
    if (!seconds || *seconds < seconds_of_day(1, 1, 1) || *seconds >= seconds_of_day(10000, 1, 1))
      return std::nullopt;
    // Fractions of a day or an hour do not hold a time to the millisecond.
    time = parsed->seconds > 60 ? std::round(*seconds) : *seconds;
    clock |= std::fmod(time, kSecondsPerDay) != 0;
  }
  std::vector<std::string> labels(times.size());
  for (std::size_t t = 0; t < times.size(); ++t) {
    if (!std::isnan(times[t])) labels[t] = iso_text(times[t], clock);
  }
  return labels;
}

}  // namespace vantage
