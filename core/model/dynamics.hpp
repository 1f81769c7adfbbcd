#pragma once

#include <memory>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// Memory on several time scales, as the autocovariance of the standardised coefficients z:
///   Cov(z_t, z_t) = same_time,  Cov(z_t+h, z_t) = Σ_k poles_k^h lagged_k  for h ≥ 1.
/// Either all matrices are symmetric, or all are diagonal and have only that as their one column.
struct TimeScales {
  Vector poles;
  Matrix same_time;
  std::vector<Matrix> lagged;

  /// One of the matrices times some columns.
  static Matrix times(const Matrix& matrix, const Matrix& columns);
  static Matrix as_square(const Matrix& matrix);
};

/// How the coefficients, in units of their prior deviations, carry over from one time step to the
/// next. Learned dynamics are `scales`. Otherwise z' = Φ z + innovation, with the innovation that
/// keeps their covariance at I.
struct Dynamics {
  Vector persistence;  ///< the diagonal of Φ; empty if there is none
  Matrix coupling;     ///< replaces the top left corner of Φ, in stored models of formats 1 and 2
  double step = 1;     ///< the time between two steps; 0 if every row is one step on
  std::shared_ptr<const TimeScales> scales = {};

  bool remembers() const { return scales || persistence.size() > 0; }
  /// Whether Φ is a multiple of I, which may be 0.
  bool is_uniform() const;
  /// How many steps lead from one time to a later one; 0 if none does.
  Index steps_between(double from, double to) const;
  /// Φ times some columns.
  Matrix carried(const Matrix& columns) const;
};

/// Every one of `width` coefficients keeps that correlation from one row to the next.
Dynamics constant_persistence(Index width, double correlation);

/// The dynamics of z' = Qᵀ z, for a Q with orthonormal columns. Q may have rows for further
/// coefficients, which have no time scales. A Φ must be uniform.
Dynamics rotated(Dynamics dynamics, const Matrix& rotation);

/// The dynamics with more coefficients, which are independent. Each has a row of `memory`, with its
/// weight for each pole.
Dynamics with_independent(Dynamics dynamics, const RowMatrix& memory);

}  // namespace vantage
