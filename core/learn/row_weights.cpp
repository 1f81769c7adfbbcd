#include "vantage/core/learn/row_weights.hpp"

#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

Vector forgetting_weights(Index rows, Index present, double forgetting) {
  const Vector weights = Vector::NullaryExpr(rows, [&](Index t) {
    const Index age = t < present ? present - 1 - t : t - present;
    return std::exp2(-forgetting * static_cast<double>(age) / static_cast<double>(rows));
  });
  return weights / weights.mean();
}

/// By Woodbury's identity, with the residuals scaled to 1.
Vector robust_weights(const Completed& history, const FactoredCovariance& covariance,
                      double robustness) {
  constexpr double kCalmShare = 0.25;  // of the mean norm; calmer rows gain little more weight
  const Vector scale = covariance.residual.cwiseSqrt().cwiseInverse();
  const Matrix loadings = scale.asDiagonal() * covariance.loadings;
  const Matrix rows = scale.asDiagonal() * history.anomalies.transpose();
  Matrix inner = loadings.transpose() * loadings;
  inner.diagonal().array() += 1;
  const Matrix explained =
      Cholesky::of_nearly_definite(inner).solve_lower(loadings.transpose() * rows);
  // A filled gap adds nothing to the norm.
  const Eigen::ArrayXd norms = (rows.colwise().squaredNorm() - explained.colwise().squaredNorm())
                                   .transpose()
                                   .array()
                                   .max(0) /
                               history.readings_in_row.array().max(1);
  return (norms / positive_or(norms.mean(), 1) + kCalmShare).pow(-robustness);
}

}  // namespace vantage
