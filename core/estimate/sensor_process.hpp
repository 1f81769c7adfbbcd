#pragma once

#include "vantage/core/model/prior.hpp"

namespace vantage {

/// Covariances of some quantities, one in each row, with the values y of m sensors.
struct CrossCovariances {
  /// With y at a lag of h ≥ 1, either way: a block of m columns for each pole p, which counts p^h
  /// times.
  Matrix lagged;
  Matrix now;  ///< with y at the same time

  /// Those of the combinations that some rows give.
  CrossCovariances combined(const RowMatrix& rows) const;
};

/// The anomalies at m sensors as a stationary process. A filter needs nothing but its
/// autocovariance, and has m states for each pole, however wide the prior is.
struct SensorProcess {
  /// The prior's dynamics are time scales, or uniform.
  explicit SensorProcess(const Prior& sensors);

  Index sensors() const { return same_time.rows(); }
  Index states() const { return lagged.rows(); }
  /// What is left of each state after some steps; nothing after 0.
  Vector decay(Index steps) const;
  /// diag(decay) covariance diag(decay).
  static Matrix decayed(const Matrix& covariance, const Vector& decay);
  /// The sum of the blocks of m rows.
  Matrix sum_over_poles(const Eigen::Ref<const Matrix>& rows) const;
  /// Adds the k-th row of `values` to the state of sensor rows[k] in each block.
  void add_at(const std::vector<Index>& rows, const Eigen::Ref<const Matrix>& values,
              Eigen::Ref<Matrix> states) const;

  Vector poles;
  Matrix same_time;  ///< Γ(0)
  Matrix lagged;  ///< the symmetric blocks D_k of Γ(h) = Σ_k poles_k^h D_k, one above the other
  CrossCovariances coefficients;
};

/// The covariance of a prior's coefficients within one row, as its dynamics have it.
Matrix coefficient_covariance(const Prior& prior);
/// The variance that this gives each of the prior's nodes.
Vector shared_variances(const Prior& prior);

}  // namespace vantage
