#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vantage/core/data/dataset.hpp"

// When the stations of a history have reported.

namespace vantage {

/// A node needs this many readings to be a station, which has a history.
constexpr Index kMinReadings = 3;

/// The record of one node. Its service is the time in which it worked as it does now, with its
/// usual gaps: not before it opened, in one unusually long outage, or after it fell silent.
struct StationRecord {
  Index position = 0;
  Index readings = 0;
  Index last_row = -1;  ///< that holds a reading
  double opened = -HUGE_VAL;
  double ended = HUGE_VAL;
  double before_outage = 0;  ///< the times of the readings on both sides of the outage, if any
  double after_outage = 0;
  /// It has been silent at the end for clearly longer than ever before, and for long.
  bool stopped = false;
  double chance = 0;  ///< of a reading from now on

  bool is_in_outage(double time) const { return time > before_outage && time < after_outage; }
  bool is_in_service(double time) const {
    return time >= opened && time <= ended && !is_in_outage(time);
  }
};

/// For each column, with that as its position. Where outages are usual, each is an ordinary gap.
std::vector<StationRecord> station_records(const History& history, TimeKind time_kind,
                                           bool outages_are_usual = false);

/// Each column's chance of holding a reading: its fraction of readings in some rows, since it
/// opened and outside its outage. A row's weight halves as its age grows by a tenth of the history.
Vector reporting_chances(const History& history, const std::vector<StationRecord>& records,
                         const std::vector<Index>& rows, const Vector& ages);

/// The rows in which the network was most complete, ascending: those with nearly all stations in
/// service, but at least a tenth of the rows, and some of every station's.
std::vector<Index> fullest_rows(const History& history, const std::vector<StationRecord>& records);

/// A station that reports with chance p tells about p times what it otherwise would. To a linear
/// estimator its gaps are a noise of (1 / p - 1) times the variance that it has to tell (Nahi,
/// 1969), and `weight` says how much of its prior variance that is, beside the other sites.
Vector dropout_variances(const Vector& variances, const Vector& chances, double weight);

/// Which nodes measure something. All lists are in the order of position.
struct StationStatus {
  std::vector<Index> stations;
  std::vector<Index> closed;  ///< those that have stopped, unless they are to be repaired

  bool has_history(Index position) const { return std::ranges::binary_search(stations, position); }
  bool is_closed(Index position) const { return std::ranges::binary_search(closed, position); }
  bool still_reports(Index position) const { return has_history(position) && !is_closed(position); }
};

struct VariableReporting : StationStatus {
  std::vector<StationRecord> records;  ///< of the nodes that have any reading

  /// Null if the node has none.
  const StationRecord* find(Index position) const;
  /// The records of some stations.
  std::vector<StationRecord> at(const std::vector<Index>& positions) const;
};

/// Every rank holds all of it. Its own status is that of any variable: a station has stopped once
/// all its variables have.
struct Reporting : StationStatus {
  std::vector<VariableReporting> variables;

  /// Whether a station reports other variables and not this one.
  bool lacks(Index variable, Index position) const {
    return still_reports(position) && !variables[variable].still_reports(position);
  }
  /// That of a node's best variable; 1 if it has never reported.
  double chance(Index position) const;
};

/// Without a history it has no stations. Collective.
Reporting judge_reporting(const Dataset& data, bool keeps_stopped);

}  // namespace vantage
