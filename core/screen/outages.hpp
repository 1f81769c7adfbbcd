#pragma once

#include "vantage/core/base/types.hpp"

namespace vantage {

/// Whether a floor such as 0 stands for "no reading" in some stations' columns. It does if it is
/// far more common than the values just above it, comes whatever the field's level, and a station's
/// drop to it shows nowhere else.
bool marks_outages(const Matrix& readings, double floor);

}  // namespace vantage
