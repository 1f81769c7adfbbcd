#pragma once

#include <optional>

#include "vantage/core/estimate/reconstruction.hpp"

namespace vantage {

/// A history with its gaps filled by their expected values.
struct Completed {
  Vector mean;
  RowMatrix anomalies;  ///< the values less the mean
  /// What the uncertainty of the filled values adds to Σ_t a_t a_tᵀ: its diagonal, and, for a few
  /// stations, all of it.
  Vector imputation_variance;
  std::optional<Matrix> imputation_covariance;
  /// Far below any variance that the readings have, in their units, and above 0.
  double least_variance = 0;
  Vector readings_in_row = {};
  /// The stations that nearly always read the same, as a stuck sensor or a dry rain gauge does.
  std::vector<Index> idle = {};
};

/// Estimates mean and covariance across the gaps by expectation-maximisation: with a full
/// covariance if `dense`, and otherwise with a few principal components.
Completed complete(const RowMatrix& values, bool dense);

/// The leading `count` directions of the rows of a matrix, each times its root mean square over the
/// rows, by subspace iteration.
Matrix principal_loadings(const RowMatrix& rows, Index count);

/// Standard deviations from sums of squares, kept above a small share of the typical one so that a
/// constant station can be divided by.
Vector safe_deviations(const Vector& squares, Index rows, double least_variance);

}  // namespace vantage
