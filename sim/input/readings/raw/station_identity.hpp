#pragma once

#include "vantage/sim/input/readings/raw/observations.hpp"

namespace vantage {

/// Makes one station of those that separate tables spell with and without leading zeros, where no
/// table has both. Collective.
void unite_padded_ids(const InputContext& context, RawReadings& all);

/// Where stations go by their names, makes one of those that follow each other at one place. It has
/// the latest name. `known` are the nodes' ids, which stay apart, or null. Collective.
void unite_renamed_stations(const InputContext& context, RawReadings& all, const IdMatcher* known);

}  // namespace vantage
