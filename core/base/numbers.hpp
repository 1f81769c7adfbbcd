#pragma once

#include <limits>

namespace vantage {

constexpr double kMinPositive = std::numeric_limits<double>::min();

/// Keeps a divisor or a logarithm's argument from being exactly 0. It is no floor: any other value
/// passes, so results do not depend on the data's units.
constexpr double positive_or(double value, double fallback = kMinPositive) {
  return value > 0 ? value : fallback;
}

}  // namespace vantage
