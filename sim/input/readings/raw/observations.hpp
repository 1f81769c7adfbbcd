#pragma once

#include "vantage/core/learn/learn.hpp"
#include "vantage/core/screen/screening.hpp"
#include "vantage/sim/input/readings/layout/layout.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

/// A time, as some table writes it.
struct Stamp {
  std::string label;
  Local table = 0;  ///< where it first stands
  Index line = 0;
  std::optional<double> number = {};  ///< if the label is one
  bool typed = false;  ///< the source gave it as a date, so its time and offset are set already
  bool year_first = false;  ///< it was joined from a year, a month and a day
  bool utc = false;         ///< by its header
  bool broken = false;   ///< it could not be read, so it has no readings, and copies another stamp
  bool own_row = false;  ///< it is a row of a wide table, whatever other rows say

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

/// A reading that is not used.
struct FaultyObservation {
  Observation observation;
  Fault fault;
};

/// A station, and a time at which a row describes it; or -1.
struct StationMention {
  Local station;
  Local stamp;
};

/// A table of readings, with what is known of it. Each rank has some of its rows.
struct ReadingsTable {
  Table table;
  ReadingsLayout layout;
  Index all_rows = 0;
  Index first_value = 0;         ///< this rank's first observation from it
  std::vector<Local> rows = {};  ///< of each of those observations
  /// On every rank, the rows at which a station first appears or changes its place or name.
  Table descriptions = table.without_rows();
  std::vector<StationMention> described = {};
};

/// The readings of some files, as they stand there. Each rank has the values of its own rows, and
/// all of the rest.
struct RawReadings {
  std::vector<ReadingsTable> tables;
  std::vector<Stamp> stamps;
  std::vector<std::string> stations;  ///< the ids, in the order in which they appear
  std::vector<Observation> values;    ///< without the missing ones
  std::vector<FaultyObservation> set_aside;
  std::vector<double> codes;  ///< the fill codes among them
  TimeKind time_kind = TimeKind::label;
  std::optional<DateOrder> date_order;  ///< if the dates depend on it
  std::string variable;
  std::string unit;

  /// The file, or the first and a count of the others.
  std::string source() const;
  /// The table of an observation, and its row there.
  std::pair<const ReadingsTable*, Index> origin(Index value) const;
  /// Removes the values that `is_removed` picks, and returns how many those were on this rank.
  Index remove_values(const std::function<bool(const Observation&)>& is_removed);
  /// Gives each station's values to the one that `united` has for it.
  void unite_stations(const std::vector<Local>& united);
  /// How many of the values first .. end - 1 each station has, summed over the ranks. Collective.
  std::vector<Index> count_by_station(const Communicator& comm, Index first, Index end) const;
  std::vector<Index> count_by_station(const Communicator& comm) const {
    return count_by_station(comm, 0, count_of(values));
  }
};

/// Adds the cells of the tables to the stamps, stations and values. The stamps' times are not set.
/// Collective.
void gather_cells(const InputContext& context, RawReadings& observations);

}  // namespace vantage
