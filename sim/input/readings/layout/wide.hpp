#pragma once

#include "vantage/sim/input/readings/layout/layout.hpp"

namespace vantage {

/// The layout of a table with a column for each station. `time` is empty if no header or content
/// shows one, and `taken` have other roles.
ReadingsLayout wide_layout(const Columns& columns, const IdMatcher* known, const TimeColumns& time,
                           const std::vector<Index>& taken);

}  // namespace vantage
