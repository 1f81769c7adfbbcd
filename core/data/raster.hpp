#pragma once

#include <array>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// Equal cells in rows along x, numbered from the least x and y.
struct Raster {
  static constexpr Index kMaxCells = 20'000'000;

  std::array<double, 2> first{};  ///< the centre of cell 0
  std::array<double, 2> step{};
  std::array<Index, 2> size{};

  Index cells() const { return size[0] * size[1]; }
  /// The coordinate of a column or a row, as a short decimal.
  double along(int axis, Index k) const;
  /// The cell of which a point is the centre, or -1.
  Index cell_at(const Point& point) const;
};

/// A number to that many significant digits.
double to_digits(double value, int digits);

}  // namespace vantage
