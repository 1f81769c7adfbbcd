#pragma once

#include "vantage/sim/input/readings/readings.hpp"

namespace vantage {

// What the readings show of whether they were read right. All are collective.

/// Whether a history is of directions in degrees: as input.circular says, or by its name and range,
/// or because it often jumps between the two ends of that range.
bool are_directions(const InputContext& context, const RawReadings& all);

/// Refuses a history that cannot be learned from. Names the nodes that it lacks or that never
/// change, and warns of stations that are seldom read together.
void check_history(const InputContext& context, const Readings& readings,
                   const std::vector<std::string>& ids, bool expects_candidates = false);

/// Refuses stations that are variables, by their names or because their readings differ in kind.
void require_one_quantity(const InputContext& context, const Readings& readings,
                          const std::vector<std::string>& ids);

}  // namespace vantage
