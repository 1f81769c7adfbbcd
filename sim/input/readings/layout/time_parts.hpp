#pragma once

#include "vantage/sim/input/readings/layout/layout.hpp"

namespace vantage {

/// In a tall table, the columns for the months of a row's year, the days of its month, or the hours
/// of its day or their halves or quarters; or none.
std::vector<Series> time_parts(const Columns& table, const ReadingsLayout& layout);

}  // namespace vantage
