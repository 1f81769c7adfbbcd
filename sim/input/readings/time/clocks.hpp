#pragma once

#include "vantage/core/data/timeline.hpp"
#include "vantage/sim/input/readings/raw/observations.hpp"

namespace vantage {

/// Where local clocks go back in autumn and stations report an hour twice, gives the second
/// readings stamps of their own.
void split_repeated_hours(const InputContext& context, RawReadings& observations);

/// Puts the dates on one clock: UTC if they have offsets or a zone, and that of the `earlier`
/// history if there is one. Warns where some have offsets and others have none.
Timeline settle_zones(const InputContext& context, RawReadings& observations,
                      const Timeline* earlier);

}  // namespace vantage
