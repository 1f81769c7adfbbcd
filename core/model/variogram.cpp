#include "vantage/core/model/variogram.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/graph/subset.hpp"
#include "vantage/core/model/low_rank.hpp"
#include "vantage/core/model/nystrom.hpp"

namespace vantage {

namespace {

/// Each node keeps this fraction of the sill to itself, so that a reading can be exact.
constexpr double kMinNuggetFraction = 1e-9;
/// An unknown mean has this many times the sill as its variance. A search's rank-one updates cannot
/// bear that beside exact readings, and need far less to choose alike.
constexpr double kUnknownMeanFactor = 1e5;
constexpr double kSearchedMeanFactor = 30;

Prior nystrom_prior(const Communicator& comm, const Variogram& variogram, Space space,
                    const RowMatrix& points, const RowMatrix& landmarks, Index rank,
                    double unknown_mean_factor) {
  constexpr double kRoundingDirection = 1e-12;
  RowMatrix loadings = Nystrom(comm, variogram, landmarks, space).loadings(points, rank);
  loadings *= std::sqrt(variogram.variance);
  Prior prior;
  prior.mean = Vector::Constant(points.rows(), variogram.mean.value_or(0));
  // The minimum nugget absorbs what is left below it, which is rounding error that would break
  // ties.
  const double min_nugget = kMinNuggetFraction * variogram.sill();
  prior.residual =
      (variogram.variance - loadings.rowwise().squaredNorm().array() - min_nugget).max(0) +
      std::max(variogram.nugget, min_nugget);
  prior.seasonal.resize(points.rows(), 0);
  // The last column is the mean's. It is there even if it is known, so that the width is never 0.
  loadings.conservativeResize(Eigen::NoChange, loadings.cols() + 1);
  const double factor = variogram.mean ? square(kMinNuggetFraction) : unknown_mean_factor;
  loadings.rightCols(1).setConstant(std::sqrt(factor * variogram.sill()));
  return with_loadings(comm, std::move(prior), loadings, kRoundingDirection);
}

}  // namespace

Prior kriging_prior(const Communicator& comm, const Variogram& variogram, Space space,
                    const std::vector<Point>& points, const std::vector<Point>& landmarks) {
  return nystrom_prior(comm, variogram, space, embedded(space, points), embedded(space, landmarks),
                       count_of(landmarks), kUnknownMeanFactor);
}

Prior with_settings_of(const Prior& other, Prior prior) {
  if (other.dynamics.remembers())
    prior.dynamics = constant_persistence(prior.width(), other.dynamics.persistence[0]);
  prior.limits = other.limits;
  return prior;
}

VariogramPrior variogram_prior(const Nodes& nodes, const Variogram& variogram) {
  constexpr Index kMaxExact = 600;
  const auto& comm = nodes.comm();
  const bool whole = nodes.total() <= kMaxExact;
  const RowMatrix points = embedded(nodes.space, nodes.coordinates);
  const Landmarks landmarks =
      spread_landmarks(comm, points, points.cols(), nodes.positions,
                       Vector::Constant(points.rows(), std::numeric_limits<double>::max()),
                       std::min(nodes.total(), 2 * kMaxCoefficients));
  Prior prior = nystrom_prior(comm, variogram, nodes.space, points, landmarks.rows,
                              whole ? kMaxExact : kMaxCoefficients, kSearchedMeanFactor);
  const double own = comm.sum(prior.residual.sum()) / static_cast<double>(nodes.total());
  return {std::move(prior), whole && variogram.mean,
          1 - (own - variogram.nugget) / variogram.variance};
}

}  // namespace vantage
