#pragma once

#include "vantage/sim/input/text/table.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

/// The columns that together give a row's time. Each is -1 if it is absent.
struct TimeColumns {
  Index whole = -1;  ///< a date, a number or a label
  Index year = -1;
  Index month = -1;
  Index day = -1;
  Index day_of_year = -1;
  Index clock = -1;  ///< a time of day, or an hour
  Index minute = -1;
  Index second = -1;
  Index meridiem = -1;  ///< AM or PM
  Index zone = -1;
  int clock_digits = 2;     ///< of a clock without colons: 2 for hours, 4 for 1330, 6 for 133000
  bool six_digits = false;  ///< the date is written as 230501
  bool is_day = false;      ///< headers give the times of day, so the row's own is dropped
  bool utc = false;         ///< the header says so
  std::string header_zone = {};   ///< an offset that the header gives
  std::string header_order = {};  ///< dmy, mdy or ymd, if the header shows it
  std::string format =
      {};  ///< as for strptime, if the cells have one; they are then joined by spaces

  /// Those that are present.
  std::vector<Index> all() const;
  /// The cells joined into what parse_date reads; empty if the row has no time.
  std::string label(const Table& table, Index row) const;
  std::optional<WrittenTime> date_of(const std::string& label, DateOrder order) const;
};

/// A cell such as 7 or 7.0, up to 10⁹.
std::optional<Index> whole_number(std::string_view cell);

/// 23-05-01 of 230501; any other cell whole.
std::string with_dashes(std::string_view cell);

/// 1300 of "1300 UTC", and 13:00 of "'13:00'"; any other cell whole.
std::string_view without_zone(std::string_view cell);

}  // namespace vantage
