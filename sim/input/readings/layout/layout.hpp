#pragma once

#include "vantage/sim/input/readings/layout/grades.hpp"
#include "vantage/sim/input/readings/layout/row_time.hpp"
#include "vantage/sim/input/tables/station_key.hpp"

namespace vantage {

/// A column of readings. What its row does not say of them, its header does.
struct Series {
  Index column;
  std::string station = {};
  std::string time = {};  ///< the time, or what follows the row's own: a month, a day or an hour
  std::string unit = {};
  GradeColumn grades = {};
};

/// How a table holds its readings. Reading by it guesses nothing.
struct ReadingsLayout {
  enum class Shape {
    wide,    ///< a row for each time, and a column for each station
    tall,    ///< a row for each station and time: the long form
    across,  ///< a row for each station, and a column for each time
  };

  Shape shape = Shape::wide;
  TimeColumns time;
  StationKey key;
  std::string station;       ///< of a file that is all of one station
  std::string station_from;  ///< where that id is from: file or folder
  CoordinateColumns coordinates;
  Index name = -1;
  Index unit = -1;  ///< a column of units, which overrules those of the series
  std::vector<Series> series;
  std::string variable;              ///< empty if the table does not say, or says only "value"
  bool has_wanted_variable = false;  ///< the options' variable chose the series
  /// The headers of a wide table's other columns: those that count, time or sum up its rows, and
  /// the rest.
  std::vector<std::string> bookkeeping;
  std::vector<std::string> unknown_ids;

  /// The columns of the time, the station and its place.
  std::vector<Index> taken() const {
    std::vector<Index> columns = time.all();
    columns.insert(columns.end(), key.columns.begin(), key.columns.end());
    columns.insert(columns.end(), coordinates.columns.begin(), coordinates.columns.end());
    if (name >= 0) columns.push_back(name);
    return columns;
  }
};

}  // namespace vantage
