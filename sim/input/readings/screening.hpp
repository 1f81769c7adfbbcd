#pragma once

#include "vantage/sim/input/readings/readings.hpp"

namespace vantage {

/// Sets aside the values that are fill codes, before any are converted or averaged. Collective.
void screen_fill_codes(const InputContext& context, RawReadings& all);

/// Sets aside the faults that only a whole history shows, as `use` allows. Lists them with those
/// that `all` had, whose stations are columns by now, and says so in one line. Collective.
void screen(const InputContext& context, const RawReadings& all, ReadingsUse use,
            Readings& readings);

/// How many of all ranks' readings were set aside, by reason. Collective.
std::map<std::string, Index> count_screened(const Communicator& comm, const Readings& readings);

}  // namespace vantage
