#include "vantage/core/model/dynamics.hpp"

#include <algorithm>
#include <cmath>

namespace vantage {

Matrix TimeScales::times(const Matrix& matrix, const Matrix& columns) {
  if (matrix.cols() == 1) return matrix.col(0).asDiagonal() * columns;
  return matrix * columns;
}

Matrix TimeScales::as_square(const Matrix& matrix) {
  return matrix.cols() == 1 ? Matrix(matrix.col(0).asDiagonal()) : matrix;
}

bool Dynamics::is_uniform() const {
  return !scales && coupling.size() == 0 &&
         (persistence.size() == 0 || persistence.isConstant(persistence[0], 0));
}

Index Dynamics::steps_between(double from, double to) const {
  constexpr double kMaxSteps = 1e9;  // beyond any memory, and still a count
  const double steps = step > 0 ? (to - from) / step : std::min(to - from, 1.0);
  return steps > 0 && steps < kMaxSteps ? std::max<Index>(1, std::llround(steps)) : 0;
}

Matrix Dynamics::carried(const Matrix& columns) const {
  Matrix result = persistence.asDiagonal() * columns;
  if (coupling.rows() > 0)
    result.topRows(coupling.rows()) = coupling * columns.topRows(coupling.rows());
  return result;
}

Dynamics constant_persistence(Index width, double correlation) {
  return {Vector::Constant(width, correlation), {}, 0};
}

Dynamics rotated(Dynamics dynamics, const Matrix& rotation) {
  if (dynamics.persistence.size() > 0)
    dynamics.persistence = Vector::Constant(rotation.cols(), dynamics.persistence[0]).eval();
  if (!dynamics.scales) return dynamics;
  const TimeScales& before = *dynamics.scales;
  const Matrix top = rotation.topRows(before.same_time.rows());
  TimeScales after{
      before.poles, top.transpose() * (TimeScales::times(before.same_time, top) - top), {}};
  after.same_time.diagonal().array() += 1;
  for (const Matrix& lagged : before.lagged)
    after.lagged.emplace_back(top.transpose() * TimeScales::times(lagged, top));
  dynamics.scales = std::make_shared<TimeScales>(std::move(after));
  return dynamics;
}

Dynamics with_independent(Dynamics dynamics, const RowMatrix& memory) {
  if (!dynamics.scales) return dynamics;
  const auto widened = [](const Matrix& matrix, const Vector& diagonal) {
    Matrix wide = Matrix::Zero(matrix.rows() + diagonal.size(), matrix.rows() + diagonal.size());
    wide.topLeftCorner(matrix.rows(), matrix.rows()) = TimeScales::as_square(matrix);
    wide.diagonal().tail(diagonal.size()) = diagonal;
    return wide;
  };
  TimeScales scales = *dynamics.scales;
  scales.same_time = widened(scales.same_time, Vector::Ones(memory.rows()));
  for (Index k = 0; Matrix & lagged : scales.lagged) lagged = widened(lagged, memory.col(k++));
  dynamics.scales = std::make_shared<TimeScales>(std::move(scales));
  return dynamics;
}

}  // namespace vantage
