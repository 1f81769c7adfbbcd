#pragma once

#include <optional>

#include "vantage/core/learn/fit/anomalies.hpp"
#include "vantage/core/learn/fit/kernel_target.hpp"

namespace vantage {

/// Every station keeps this fraction of its variance to itself.
constexpr double kStationNugget = 1e-4;
/// A direction with less than this fraction of the largest variance is rounding error.
constexpr double kMinDirectionFraction = 1e-9;

/// What is known of a few stations apart from their readings.
struct StationGeometry {
  RowMatrix modes;  ///< orthonormal eigenvectors of their graph: all, or the lowest
  std::optional<ExponentialKernels> kernels;
};

/// The sample correlations of a few stations and their two targets, from which any shrinkage is
/// quickly mixed.
class CorrelationModel {
 public:
  CorrelationModel(const Anomalies& anomalies, const StationGeometry& geometry);

  const KernelTarget& kernel_target() const { return target_; }
  Matrix covariance(const Shrinkage& shrinkage) const;
  /// The same as a prior's factor, variances and residuals.
  Prior factored(const Shrinkage& shrinkage) const;

 private:
  Matrix correlation(const Shrinkage& shrinkage) const;

  Vector deviations_;
  double min_variance_;
  std::vector<Index> constant_;
  Matrix sample_;
  Matrix stationary_;
  KernelTarget target_;
  Matrix kernel_;
};

}  // namespace vantage
