#pragma once

#include "vantage/core/data/history.hpp"
#include "vantage/core/estimate/row_filter.hpp"
#include "vantage/core/screen/screening.hpp"

// Later readings, tested against a learned prior. docs/screening.md has the tests and their limits.

namespace vantage {

/// Replaces the readings of sensors that are stuck, shifted, swapped or erratic for a while, and
/// impossible single ones, by NaN. Returns them by column and then by row. The rows of `readings`
/// may be in any order.
std::vector<ScreenedReading> screen_sensors(const Sensors& sensors, History& readings);

}  // namespace vantage
