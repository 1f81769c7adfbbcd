#pragma once

#include "vantage/core/learn/fit/gaps.hpp"
#include "vantage/core/learn/spatial/kriging.hpp"
#include "vantage/core/model/prior.hpp"

namespace vantage {

/// The kernels of the stations' means, and of the anomalies about them.
struct SpatialKernels {
  SpatialKernel means;
  SpatialKernel anomalies;
  double log_posterior = 0;
};

/// Fits them to some columns of a history, whose places are given for all columns.
SpatialKernels fit_spatial_kernels(const Places& stations, const Completed& history,
                                   const std::vector<Index>& columns,
                                   const SpatialKernels* start = nullptr);

/// Carries a prior from stations to places with no history: such a place is a weighted sum of the
/// stations, plus a remainder that has the kernels' conditional covariance.
class SpatialModel {
 public:
  /// It uses the given columns alone.
  SpatialModel(const Places& stations, std::vector<Index> columns, const SpatialKernels& kernels);

  /// The prior at some places, on the coefficients of a prior that has a row for every column. The
  /// remainder's variance, times `inflation`, is in its residuals.
  Prior extend(const Prior& stations, const Places& places, double inflation) const;

  /// Loadings on `rank` more coefficients, which hold what the remainders of all ranks' places have
  /// in common. Through them a new sensor informs its surroundings. Collective.
  RowMatrix remainder_loadings(const Communicator& comm, const Places& places,
                               const std::vector<Index>& positions, Index rank) const;

 private:
  /// The covariances of the places' remainders with the landmarks', times a projection.
  RowMatrix remainder_covariance(const Places& places, const Places& landmarks,
                                 const Matrix& projection) const;

  std::vector<Index> columns_;
  Kriging means_;
  Kriging anomalies_;
};

}  // namespace vantage
