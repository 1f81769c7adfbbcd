#pragma once

#include "vantage/sim/input/tables/columns.hpp"
#include "vantage/sim/input/tables/id_matcher.hpp"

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
  int clock_digits = 2;  ///< of a clock without colons: 2 for hours, 4 for 1330, 6 for 133000
  bool utc = false;      ///< the header says so

  /// Those that are present.
  std::vector<Index> all() const;
  /// The cells joined into what parse_date reads; empty if the row has no time.
  std::string label(const Table& table, Index row) const;
};

/// By the user's word, by headers and by content. A column that is a known station's is none of
/// them. All are absent if nothing shows a time.
TimeColumns find_time_columns(const Columns& columns, const IdMatcher* known);

}  // namespace vantage
