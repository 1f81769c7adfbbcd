#pragma once

#include "vantage/core/estimate/row_filter.hpp"

namespace vantage {

/// A few similar sensors, and the others that say most about them.
struct SensorBlock {
  std::vector<Index> members;  ///< those sensors first
  Index own = 0;               ///< how many they are
};

/// Divides many sensors into blocks. Each is among the first members of one, but a block is left
/// out if none of those is `wanted`.
std::vector<SensorBlock> sensor_blocks(const Sensors& sensors, const std::vector<char>& wanted);

}  // namespace vantage
