#pragma once

#include <cmath>

#include "vantage/core/data/timeline.hpp"
#include "vantage/sim/input/readings/raw/observations.hpp"

namespace vantage {

/// What one column of readings holds.
struct ColumnRange {
  Index readings = 0;
  double min = HUGE_VAL;
  double max = -HUGE_VAL;
  double sum = 0;
};

/// A table of readings over time, with a column for each node in the order of position; for an
/// estimation, only for the nodes that are `present`.
struct Readings {
  /// This rank's columns: an even share of them, or after move_to_nodes one for each of its nodes.
  History history;
  ReadingsRecord record;
  std::string time_header = "time";
  std::vector<std::string> time_labels = {};  ///< as the file spells them
  std::vector<bool> present = {};             ///< for each node, whether the file names it
  std::string source = {};
  std::string variable = {};
  std::optional<DateOrder> date_order = {};  ///< if the dates depend on it
  std::vector<ColumnRange> ranges = {};      ///< of all columns
};

/// What the readings are for, which decides the rows.
enum class ReadingsUse {
  history,     ///< in order of time, without those that hold no reading
  replay,      ///< in order of time
  estimation,  ///< those of a wide table stay as they are, repeated times and all
};

/// Matches the stations to the nodes, whose ids are given in the order of position; puts the times
/// on one clock and step, which are those of the `earlier` history if there is one; and averages
/// what a station reports for one time. Collective.
Readings arrange_readings(const InputContext& context, RawReadings observations,
                          const std::vector<std::string>& ids, ReadingsUse use,
                          const Timeline* earlier = nullptr);

/// Gives each rank the columns of its own nodes, which are empty for those that came after the
/// readings. Collective.
void move_to_nodes(Readings& readings, const Nodes& nodes);

}  // namespace vantage
