#pragma once

#include <string_view>
#include <vector>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// No reading, time, coordinate or weight may be larger than this in magnitude.
constexpr double kMaxMagnitude = 1e100;

/// Learning and design multiply variances together, so the fourth power of a history's scale must
/// fit in a double with room to spare. These are the limits on a reading's magnitude, and on the
/// spread from the lowest reading to the highest.
constexpr double kMaxHistoryReading = 1e70;
constexpr double kMinHistorySpread = 1e-60;

/// Readings over time: one row for each time and one column for each node, with NaN for a gap.
struct History {
  std::vector<double> times;
  RowMatrix values;
};

/// Throws InputError, naming `argument`, unless there is a row of values for each time, with that
/// many columns, and no number is infinite or above kMaxMagnitude.
void check_readings(std::string_view argument, const std::vector<double>& times,
                    const RowMatrix& values, Index columns);

/// Throws InputError unless the readings of all ranks are within the limits of a history. Readings
/// that are all the same need no spread. Collective.
void check_history_scale(const Communicator& comm, const RowMatrix& values);

/// For each of some lists of times, which ascend, where its rows lie in their union. A time that a
/// list repeats is in the union as often.
struct CommonRows {
  std::vector<double> times;
  std::vector<std::vector<Index>> rows_of;

  /// The k-th list's history on all the times, with gaps where it has none.
  History spread(Index k, const RowMatrix& values) const;
};
CommonRows common_rows(const std::vector<const History*>& histories);

}  // namespace vantage
