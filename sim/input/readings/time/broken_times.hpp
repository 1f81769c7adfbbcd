#pragma once

#include "vantage/sim/input/readings/raw/observations.hpp"

namespace vantage {

/// Marks a few stamps as broken, and removes their readings. Returns false, and does neither, if
/// they are not few. Collective.
bool drop_stamps(const InputContext& context, RawReadings& all, const std::vector<char>& dropped,
                 std::string_view cause);

/// Leaves out a few readings whose dates lie years apart from all others, as when a logger's clock
/// was reset. An earlier or later season stays. Collective.
void drop_reset_times(const InputContext& context, RawReadings& observations);

}  // namespace vantage
