#pragma once

#include "vantage/sim/input/readings/raw/observations.hpp"

namespace vantage {

/// Where the observations go: the row of each stamp, and the ranks' columns. An observation's
/// station is its column by now, or -1.
struct MatrixShape {
  Index rows;
  const std::vector<Local>& row_of;
  const Layout& columns;
  bool binned;  ///< a step has joined times, which is then no reason to doubt several readings in a
                ///< row
  bool circular;  ///< the readings are directions in degrees
};

/// This rank's columns of the mean of what each node reports for each row. Throws InputError if
/// readings of one station and time often differ, and may be of different things. Collective.
RowMatrix matrix_of(const InputContext& context, const RawReadings& all, const MatrixShape& shape);

}  // namespace vantage
