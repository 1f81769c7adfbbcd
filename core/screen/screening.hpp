#pragma once

#include <string_view>
#include <vector>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// Why a reading is set aside.
enum class Fault {
  code,     ///< a value that stands for "no reading"
  flagged,  ///< its source marks it as invalid
  outage,   ///< a zero that stands for "no reading"
  spike,    ///< far from what the readings around it in space and time allow
  stuck,    ///< part of a run of one value that is too long to be real
  // Only a model finds the others.
  shifted,  ///< one of many that are all far to one side of what the other stations say
  swapped,  ///< one of many that belong to another station
  erratic,  ///< one of many that are far from what the other stations say
};

constexpr int kFaults = 8;

std::string_view name_of(Fault fault);

struct ScreenedReading {
  Index row;
  Index column;  ///< among those of all ranks, in the order of the ranks
  double value;
  Fault fault;
};

/// Replaces faulty readings by NaN, and returns them by column and then by row. `values` has a row
/// for each time, in order, and this rank's columns of the stations. The result does not depend on
/// how the columns are divided. docs/screening.md has the tests. With `keeps_constant`, a station
/// that never or seldom changes is not taken for stuck. Collective.
std::vector<ScreenedReading> screen_readings(const Communicator& comm, RowMatrix& values,
                                             bool keeps_constant = false);

}  // namespace vantage
