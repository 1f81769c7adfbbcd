#pragma once

#include "vantage/sim/input/readings/raw/observations.hpp"

namespace vantage {

/// Says how the tables are read, with one line for those that are alike, and records the keys of
/// `input` that state it.
void account_for_layouts(const InputContext& context, const RawReadings& all,
                         bool with_coordinates);

/// Warns of columns that are headed as coordinates, and were not taken for them.
void warn_of_unused_coordinates(const InputContext& context, const Columns& columns,
                                const ReadingsLayout& layout);

}  // namespace vantage
