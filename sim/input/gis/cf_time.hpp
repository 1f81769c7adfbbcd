#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace vantage {

/// Times in units such as "days since 1990-01-01" and a calendar of the CF conventions, as ISO
/// dates in UTC. A NaN gives an empty text. A year of 360 days is spread over the real one. Empty
/// if the units or the calendar are unknown, or a date is outside the years 1 to 9999.
std::optional<std::vector<std::string>> cf_time_labels(std::span<const double> values,
                                                       const std::string& units,
                                                       const std::string& calendar);

}  // namespace vantage
