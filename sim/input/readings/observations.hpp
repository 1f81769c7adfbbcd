#pragma once

#include "vantage/core/learn/learn.hpp"
#include "vantage/sim/input/readings/layout.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

/// A time, as some table writes it.
struct Stamp {
  std::string label;
  Local table = 0;  ///< where it first stands
  Index line = 0;
  std::optional<double> number = {};  ///< if the label is one
  bool year_first = false;            ///< it was joined from a year, a month and a day
  bool utc = false;                   ///< by its header
  bool own_row = false;               ///< it is a row of a wide table, whatever other rows say

  /// For a date, seconds since 1970: on its own clock until its zone is settled, and then in UTC.
  double time = 0;
  std::optional<double> offset = {};
  std::string zone = {};
  Local repeat = 0;  ///< tells apart the rows of the history that have one time
};

/// One cell of readings.
struct Observation {
  Local stamp;
  Local station;
  double value;
};

/// A table of readings, with what is known of it.
struct ReadingsTable {
  Table table;
  ReadingsLayout layout;
  Index first_value = 0;         ///< its first observation
  std::vector<Local> rows = {};  ///< of each of its observations
  /// The rows at which a station first appears or changes its place, with that station.
  std::vector<std::pair<Index, Local>> station_rows = {};
};

/// The readings of some files, as they stand there.
struct RawReadings {
  std::vector<ReadingsTable> tables;
  std::vector<Stamp> stamps;
  std::vector<std::string> stations;  ///< the ids, in the order in which they appear
  std::vector<Observation> values;    ///< without the missing ones
  TimeKind time_kind = TimeKind::label;
  std::optional<DateOrder> date_order;  ///< if the dates depend on it
  std::string variable;
  std::string unit;

  /// The file, or the first and a count of the others.
  std::string source() const;
  /// The table of an observation, and its row there.
  std::pair<const ReadingsTable*, Index> origin(Index value) const;
};

/// Adds the cells of the tables to the stamps, stations and values. The stamps' times are not set.
void gather_cells(const InputContext& context, RawReadings& observations);

}  // namespace vantage
