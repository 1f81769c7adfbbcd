#pragma once

#include "vantage/core/base/types.hpp"

namespace vantage {

/// From each row of `points` to one point, whose further coordinates are ignored. It is fastest for
/// a matrix in column-major order.
template <class Points, class Coordinates>
Vector squared_distances(const Points& points, const Coordinates& point) {
  Vector squares = Vector::Zero(points.rows());
  for (Index d = 0; d < points.cols(); ++d)
    squares.array() += (points.col(d).array() - point[d]).square();
  return squares;
}

/// From each row of `a` to each row of `b`.
inline Matrix distances_between(const Matrix& a, const RowMatrix& b) {
  Matrix distances(a.rows(), b.rows());
  for (Index j = 0; j < b.rows(); ++j)
    distances.col(j) = squared_distances(a, b.row(j)).cwiseSqrt();
  return distances;
}

}  // namespace vantage
