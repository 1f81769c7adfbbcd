#include "vantage/core/data/raster.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace vantage {

double to_digits(double value, int digits) {
  const std::string text = fmt::format("{:.{}g}", value, digits);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

double Raster::along(int axis, Index k) const {
  constexpr int kTrueDigits = 13;
  constexpr double kRoundingFraction = 1e-7;  // of a step
  const double value = first[axis] + static_cast<double>(k) * step[axis];
  if (std::abs(value) < kRoundingFraction * step[axis]) return 0;
  // Near 0 the sum has lost the digits that `first` had before them.
  const double lost = std::log10(std::max(1.0, std::abs(first[axis] / value)));
  return to_digits(value, std::max(1, kTrueDigits - static_cast<int>(lost)));
}

Index Raster::cell_at(const Point& point) const {
  constexpr double kCentreSlack = 0.01;  // of a step, since files often have few digits
  std::array<Index, 2> at{};
  for (int axis = 0; axis < 2; ++axis) {
    const double steps = (point[axis] - first[axis]) / step[axis];
    const double whole = std::round(steps);
    if (!(std::abs(steps - whole) <= kCentreSlack) || whole < 0 ||
        whole >= static_cast<double>(size[axis]))
      return -1;
    at[axis] = static_cast<Index>(whole);
  }
  return at[1] * size[0] + at[0];
}

}  // namespace vantage
