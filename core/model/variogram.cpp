#include "vantage/core/model/variogram.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/graph/subset.hpp"
#include "vantage/core/model/low_rank.hpp"

namespace vantage {

namespace {

/// Each node keeps this share of the sill to itself, so that a reading can be exact.
constexpr double kMinNuggetShare = 1e-9;
/// An unknown mean has this many times the sill as its variance. A search's rank-one updates cannot
/// bear that beside exact readings, and need far less to choose alike.
constexpr double kUnknownMeanShare = 1e5;
constexpr double kSearchedMeanShare = 30;

double matern_correlation(double r, double smoothness) {
  constexpr double kNear = 1e-8;
  constexpr double kFar = 600;
  if (smoothness == 0.5) return std::exp(-r);
  if (smoothness == 1.5) return (1 + r) * std::exp(-r);
  if (smoothness == 2.5) return (1 + r + r * r / 3) * std::exp(-r);
  if (r == 0 || (r < kNear && smoothness >= 1)) return 1;
  if (r > kFar) return 0;
  return std::min(1.0, 2 * std::pow(r / 2, smoothness) * std::cyl_bessel_k(smoothness, r) /
                           std::tgamma(smoothness));
}

Matrix covariances(const Variogram& variogram, Space space, const RowMatrix& a,
                   const RowMatrix& b) {
  return Matrix::NullaryExpr(a.rows(), b.rows(), [&](Index i, Index j) {
    return variogram.variance *
           variogram.correlation(distance_of_chord(space, (a.row(i) - b.row(j)).norm()));
  });
}

Prior nystrom_prior(const Communicator& comm, const Variogram& variogram, Space space,
                    const RowMatrix& points, const RowMatrix& landmarks, Index rank,
                    double unknown_mean_share) {
  constexpr Index kRowsAtOnce = 1024;
  constexpr double kRoundingDirection = 1e-12;
  const Matrix projection =
      nystrom_projection(covariances(variogram, space, landmarks, landmarks), rank);
  // The last column is the mean's. It is there even if it is known, so that the width is never 0.
  RowMatrix loadings(points.rows(), projection.cols() + 1);
  auto spatial = loadings.leftCols(projection.cols());
  for (Index first = 0; first < points.rows(); first += kRowsAtOnce) {
    const Index count = std::min(kRowsAtOnce, points.rows() - first);
    spatial.middleRows(first, count) =
        covariances(variogram, space, points.middleRows(first, count), landmarks) * projection;
  }
  const double share = variogram.mean ? square(kMinNuggetShare) : unknown_mean_share;
  loadings.rightCols(1).setConstant(std::sqrt(share * variogram.sill()));
  Prior prior;
  prior.mean = Vector::Constant(points.rows(), variogram.mean.value_or(0));
  prior.residual = (variogram.variance - spatial.rowwise().squaredNorm().array()).max(0) +
                   std::max(variogram.nugget, kMinNuggetShare * variogram.sill());
  prior.seasonal.resize(points.rows(), 0);
  return with_loadings(comm, std::move(prior), loadings, kRoundingDirection);
}

}  // namespace

double Variogram::correlation(double distance) const {
  const double r = distance / range;
  if (kind == Kind::gaussian) return std::exp(-r * r);
  if (kind == Kind::spherical) return r < 1 ? 1 - r * (3 - r * r) / 2 : 0;
  return matern_correlation(r, kind == Kind::matern ? smoothness : 0.5);
}

Prior kriging_prior(const Communicator& comm, const Variogram& variogram, Space space,
                    const std::vector<Point>& points, const std::vector<Point>& landmarks) {
  return nystrom_prior(comm, variogram, space, embedded(space, points), embedded(space, landmarks),
                       count_of(landmarks), kUnknownMeanShare);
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
                              whole ? kMaxExact : kMaxCoefficients, kSearchedMeanShare);
  const double own = comm.sum(prior.residual.sum()) / static_cast<double>(nodes.total());
  return {std::move(prior), whole && variogram.mean,
          1 - (own - variogram.nugget) / variogram.variance};
}

}  // namespace vantage
