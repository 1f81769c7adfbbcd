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

struct SetAsideReading {
  Index column;
  double time;
  std::string label;  ///< of the time
  double value;
  Fault fault;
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
  std::optional<DateOrder> date_order = {};    ///< if the dates depend on it
  std::vector<ColumnRange> ranges = {};        ///< of all columns
  std::vector<SetAsideReading> screened = {};  ///< of this rank's even share of the columns
  std::vector<double> codes = {};              ///< the fill codes that were found
  bool is_wide_text = false;                   ///< only headers say that the columns are stations
  bool circular = false;  ///< they are directions, and each row is unwrapped about its own mean
  std::vector<Index> named = {};  ///< the positions of the present nodes, in the file's order
};

/// What the readings are for, which decides the rows.
enum class ReadingsUse {
  history,     ///< in order of time, without those that hold no reading
  replay,      ///< in order of time
  estimation,  ///< those of a wide table stay as they are, repeated times and all. The caller
               ///< reports what is set aside
};

/// Matches the stations to the nodes, whose ids are given in the order of position; puts the times
/// on one clock and step, which are those of the `earlier` history if there is one; and averages
/// what a station reports for one time; and screens the result. Directions are unwrapped about
/// `centre`, or else about their mean. Collective.
Readings arrange_readings(const InputContext& context, RawReadings observations,
                          const std::vector<std::string>& ids, ReadingsUse use,
                          const Timeline* earlier = nullptr, std::optional<double> centre = {});

/// Gives each rank the columns of its own nodes, which are empty for those that came after the
/// readings. Collective.
void move_to_nodes(Readings& readings, const Nodes& nodes);

}  // namespace vantage
