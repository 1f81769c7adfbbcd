#include "vantage/core/estimate/sensor_process.hpp"

#include <cmath>

#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

std::shared_ptr<const TimeScales> scales_of(const Prior& prior) {
  if (prior.dynamics.scales) return prior.dynamics.scales;
  const Matrix ones = Vector::Ones(prior.width());
  const Index count = prior.dynamics.remembers() ? 1 : 0;
  return std::make_shared<TimeScales>(
      TimeScales{prior.dynamics.persistence.head(count), ones, std::vector(count, ones)});
}

}  // namespace

CrossCovariances CrossCovariances::combined(const RowMatrix& rows) const {
  return {rows * lagged, rows * now};
}

SensorProcess::SensorProcess(const Prior& sensors) {
  const auto scales = scales_of(sensors);
  const Index m = sensors.nodes();
  const Vector deviations = sensors.variance.cwiseSqrt();
  const Matrix loadings = deviations.asDiagonal() * sensors.factor->transpose();
  const auto cross = [&](const Matrix& matrix) -> Matrix {
    return deviations.asDiagonal() * TimeScales::times(matrix, loadings);
  };
  poles = scales->poles;
  coefficients.now = cross(scales->same_time);
  same_time = *sensors.factor * coefficients.now;
  same_time.diagonal() += sensors.residual;
  lagged.resize(poles.size() * m, m);
  coefficients.lagged.resize(sensors.width(), states());
  for (Index k = 0; k < poles.size(); ++k) {
    coefficients.lagged.middleCols(k * m, m) = cross(scales->lagged[k]);
    auto block = lagged.middleRows(k * m, m);
    block.noalias() = *sensors.factor * coefficients.lagged.middleCols(k * m, m);
    if (sensors.dynamics.scales)
      block.diagonal() += sensors.residual.cwiseProduct(sensors.residual_memory.col(k));
  }
}

Vector SensorProcess::decay(Index steps) const {
  Vector left = Vector::Zero(states());
  for (Index k = 0; k < poles.size() && steps > 0; ++k) {
    // Products of smaller factors would be subnormal numbers, which are slow.
    constexpr double kNegligible = 1e-20;
    const double power = std::pow(poles[k], steps);
    if (std::abs(power) > kNegligible) left.segment(k * sensors(), sensors()).setConstant(power);
  }
  return left;
}

Matrix SensorProcess::decayed(const Matrix& covariance, const Vector& decay) {
  Matrix left(covariance.rows(), covariance.cols());
  for (Index j = 0; j < left.cols(); ++j)
    left.col(j) = decay[j] * decay.cwiseProduct(covariance.col(j));
  return left;
}

Matrix SensorProcess::sum_over_poles(const Eigen::Ref<const Matrix>& rows) const {
  Matrix sum = Matrix::Zero(sensors(), rows.cols());
  for (Index k = 0; k < poles.size(); ++k) sum += rows.middleRows(k * sensors(), sensors());
  return sum;
}

void SensorProcess::add_at(const std::vector<Index>& rows, const Eigen::Ref<const Matrix>& values,
                           Eigen::Ref<Matrix> states) const {
  for (Index j = 0; j < values.cols(); ++j) {
    for (Index k = 0; k < poles.size(); ++k) {
      for (Index r = 0; r < count_of(rows); ++r) states(k * sensors() + rows[r], j) += values(r, j);
    }
  }
}

Matrix coefficient_covariance(const Prior& prior) {
  const Vector deviations = prior.variance.cwiseSqrt();
  return deviations.asDiagonal() * TimeScales::as_square(scales_of(prior)->same_time) *
         deviations.asDiagonal();
}

Vector shared_variances(const Prior& prior) {
  const auto scales = scales_of(prior);
  if (scales->same_time.cols() > 1)
    return quadratic_forms(*prior.factor, coefficient_covariance(prior));
  return weighted_squares(*prior.factor, prior.variance.cwiseProduct(scales->same_time.col(0)));
}

}  // namespace vantage
