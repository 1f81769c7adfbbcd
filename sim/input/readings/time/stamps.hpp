#pragma once

#include "vantage/sim/input/readings/raw/observations.hpp"

namespace vantage {

/// Reads all stamps as dates in one order of day and month, or else as numbers, or else as labels,
/// and sets their times and the kind. `expected` settles numbers that could be months. A few that
/// cannot be read are left out with their readings. Collective.
void interpret_stamps(const InputContext& context, RawReadings& observations,
                      std::optional<TimeKind> expected);

}  // namespace vantage
