#pragma once

#include <optional>
#include <vector>

#include "vantage/core/graph/geometry.hpp"

namespace vantage {

/// The least and the greatest x and y of something.
struct Bounds {
  std::array<double, 2> least;
  std::array<double, 2> most;

  /// Of the points whose x is finite.
  static Bounds of(const std::vector<Point>& points);
};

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

/// The fewest cells that cover the bounds, centred on them. None if they are too many.
std::optional<Raster> raster_over(const Bounds& bounds, const std::array<double, 2>& step);

/// The raster whose centres the points are, if they fill a good part of one.
std::optional<Raster> raster_through(const std::vector<Point>& points);

/// A number to that many significant digits.
double to_digits(double value, int digits);

}  // namespace vantage
