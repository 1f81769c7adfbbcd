#pragma once

#include "vantage/sim/input/readings/raw/time_columns.hpp"
#include "vantage/sim/input/tables/station_key.hpp"

namespace vantage {

/// A column of readings. What its row does not say of them, its header does.
struct Series {
  Index column;
  std::string station = {};
  std::string time = {};  ///< the time, or what follows the row's own: a month, a day or an hour
};

/// How a table holds its readings.
struct ReadingsLayout {
  enum class Shape {
    wide,    ///< a row for each time, and a column for each station
    tall,    ///< a row for each station and time: the long form
    across,  ///< a row for each station, and a column for each time
  };
  Shape shape = Shape::wide;
  TimeColumns time;
  StationKey key;
  std::string station;  ///< of a file that is all of one station, and named for it
  CoordinateColumns coordinates;
  Index name = -1;
  /// For a tall table with one column of values, empty until that is chosen.
  std::vector<Series> series;
  /// The headers of a wide table's other columns: those that count, time or sum up its rows, and
  /// the rest.
  std::vector<std::string> bookkeeping;
  std::vector<std::string> unknown_ids;

  /// The columns of the time, the station and its place.
  std::vector<Index> taken() const;
};

struct LayoutHints {
  const IdMatcher* known = nullptr;  ///< the nodes' ids, unless the stations come from the readings
  bool file_per_station = false;  ///< the table is one of several that differ only in their values
};

ReadingsLayout find_layout(const InputContext& context, const Columns& columns,
                           const LayoutHints& hints);

/// The layout of a table whose source declares it wide, unless the options give one of its
/// stations' columns another role. No header is interpreted.
std::optional<ReadingsLayout> declared_layout(const InputContext& context, const Table& table);

/// The date that a header is, as parse_date reads it; or nothing.
std::string date_of_header(const std::string& header);

}  // namespace vantage
