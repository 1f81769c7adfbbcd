#pragma once

#include <optional>
#include <string_view>

namespace vantage {

enum class DateOrder { day_first, month_first };

/// Days since 1970, from the usual spellings of a date with an optional time and zone:
/// 2014-01-22T16:00Z, 2014/01/22 4:00 PM, 22.01.2014, 22 Jan 2014, January 22, 2014, 2014-01,
/// 20140122. `order` decides 01/02/2014.
std::optional<double> parse_date(std::string_view text, DateOrder order);

}  // namespace vantage
