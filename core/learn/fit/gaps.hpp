#pragma once

#include <optional>

#include "vantage/core/learn/fit/climate.hpp"
#include "vantage/core/parallel/communicator.hpp"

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
  double min_variance = 0;
  Vector readings_in_row = {};
  /// The stations that nearly always read the same, as a stuck sensor or a dry rain gauge does.
  /// If no station varies, that is all of them.
  std::vector<Index> constant = {};
};

/// Estimates mean and covariance across the gaps by expectation-maximisation, with a full
/// covariance.
Completed complete_densely(RowMatrix values, const ClimatePrior& climate = {});

/// The same with a few principal components, for this rank's columns of a wider history.
/// Collective.
Completed complete_by_components(const Communicator& comm, RowMatrix values,
                                 const ClimatePrior& climate = {});

/// Standard deviations from this rank's sums of squares, kept above a small fraction of the typical
/// one so that a constant station can be divided by. Collective.
Vector safe_deviations(const Communicator& comm, const Vector& squares, Index rows,
                       double min_variance);

}  // namespace vantage
