#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <vector>

namespace vantage {

constexpr double kMinPositive = std::numeric_limits<double>::min();
constexpr double kRadiansPerDegree = std::numbers::pi / 180;

/// Keeps a divisor or a logarithm's argument from being exactly 0. It is no floor: any other value
/// passes, so results do not depend on the data's units.
constexpr double positive_or(double value, double fallback = kMinPositive) {
  return value > 0 ? value : fallback;
}

/// From 0 up to the period.
inline double wrapped(double value, double period) {
  return value - period * std::floor(value / period);
}

/// The value below which that fraction of some values lie. They are reordered.
inline double quantile_of(std::vector<double>& values, double fraction) {
  const auto at = values.begin() + std::llround(fraction * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, at);
  return *at;
}

}  // namespace vantage
