#pragma once

#include "vantage/core/learn/fit/anomalies.hpp"

// Covariances that are never formed as a matrix. Each rank holds its own stations' columns of the
// history, and gets their rows of a prior's factor and residuals. All are collective.

namespace vantage {

/// The paper's band, as the stations see it.
struct StationBand {
  std::shared_ptr<const RowMatrix> rows;
  /// The coefficients of a field are projectionᵀ times its values at the stations, if every other
  /// node takes the mean of its neighbours.
  RowMatrix projection;
};

/// A variance for each of the band's eigenvectors, and a residual for each station.
Prior fit_band(const Communicator& comm, const Anomalies& anomalies, const StationBand& band);

/// As many principal components as there are `modes`, which are orthonormal, shrunk toward two
/// targets that lie in those: the graph-stationary covariance, and `kernel` if there is one. At
/// most `width` directions are kept.
Prior fit_low_rank(const Communicator& comm, const Anomalies& anomalies, const RowMatrix& modes,
                   const std::optional<Matrix>& kernel, const Shrinkage& shrinkage, Index width);

}  // namespace vantage
