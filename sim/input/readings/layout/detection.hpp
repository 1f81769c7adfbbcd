#pragma once

#include "vantage/sim/input/readings/layout/layout.hpp"

namespace vantage {

/// What detection sees of one table.
struct TableSample {
  Columns columns;
  std::string parameter;  ///< the variable that all its rows name, if they do
};

struct DetectedLayout {
  ReadingsLayout layout;
  /// The table has these variables, and not the one that is wanted.
  std::optional<std::vector<std::string>> others = {};
};

/// The layout of each table, from the samples of all. It is a pure function, so every rank gets the
/// same. `known` are the nodes' ids, unless the stations come from the readings. Throws InputError
/// where the samples allow several readings.
std::vector<DetectedLayout> detect_layouts(const std::vector<TableSample>& samples,
                                           const IdMatcher* known);

}  // namespace vantage
