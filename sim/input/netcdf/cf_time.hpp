#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace vantage {

struct CfDates {
  std::vector<double> seconds;  ///< since 1970 in UTC; NaN for a gap or an unreal date
  std::ptrdiff_t unreal = 0;    ///< how many are dates such as 30 February
};

/// Times in units such as "days since 1990-01-01" and a calendar of the CF conventions. A model's
/// calendar keeps its months and days. Empty if the units or the calendar are unknown, or a date is
/// outside the years 1 to 9999.
std::optional<CfDates> cf_dates(std::span<const double> values, const std::string& units,
                                const std::string& calendar);

}  // namespace vantage
