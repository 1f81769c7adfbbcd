#pragma once

#include "vantage/sim/input/readings/raw/observations.hpp"

namespace vantage {

/// Says how the tables are read, with one line for those that are alike, and records the keys of
/// `input` that state it.
void account_for_layouts(const InputContext& context, const RawReadings& all,
                         bool with_coordinates);

}  // namespace vantage
