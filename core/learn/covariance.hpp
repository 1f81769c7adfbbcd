#pragma once

#include <optional>

#include "vantage/core/graph/geometry.hpp"
#include "vantage/core/learn/gaps.hpp"

namespace vantage {

/// What is known of the stations apart from their readings.
struct StationGeometry {
  Matrix modes;  ///< orthonormal eigenvectors of their graph: all, or the lowest
  std::optional<Matrix> distances;
};

/// How much of the correlation matrix comes from each target instead of the sample.
struct Shrinkage {
  double graph = 0;   ///< the sample with only its diagonal kept in the graph's eigenbasis
  double kernel = 0;  ///< an exponential function of distance, fitted to the sample
};

/// A covariance B Bᵀ + diag(residual).
struct FactoredCovariance {
  Matrix loadings;
  Vector residual;
};

/// The sample correlations and their two targets, from which any shrinkage is quickly mixed. For
/// many stations they are all of low rank, so memory grows linearly.
class CorrelationModel {
 public:
  CorrelationModel(const Completed& history, const StationGeometry& geometry);
  FactoredCovariance covariance(const Shrinkage& shrinkage) const;

 private:
  Vector deviations_;
  std::vector<Index> idle_;
  bool dense_;
  Matrix sample_;  ///< the matrices themselves if dense_, and otherwise their loadings
  Matrix stationary_;
  Matrix kernel_;
};

}  // namespace vantage
