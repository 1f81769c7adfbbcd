#pragma once

#include <limits>

namespace vantage {

/// The values that a variable can take. Estimates are cut to them.
struct ValueRange {
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();

  bool operator==(const ValueRange&) const = default;
};

}  // namespace vantage
