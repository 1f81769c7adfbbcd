#include "vantage/core/learn/spatial/spatial_kernel.hpp"

#include <cmath>
#include <numbers>

#include "vantage/core/model/distances.hpp"
#include "vantage/core/model/kernel.hpp"

namespace vantage {

namespace {

/// The constant's variance, in the kernel's unit. It is so wide that kriging is the ordinary kind.
constexpr double kConstantVariance = 100;
/// Keeps stations that share a place, and agree, from making the covariance singular.
constexpr double kMinVariance = 1e-7;

}  // namespace

double SpatialKernel::variance(Index parameter) const {
  return unit_ * (std::exp(parameters_[kScale] + parameters_[parameter]) + kMinVariance);
}

/// The first two axes are multiplied by exp([stretch, shear; shear, -stretch]), which keeps areas.
Matrix SpatialKernel::stretched(const Places& places) const {
  Matrix points = places.rows.leftCols(places.dimensions);
  if (places.space == Space::none) return points;
  const double size = std::hypot(parameters_[kStretch], parameters_[kShear]);
  Eigen::Matrix2d map;
  map << parameters_[kStretch], parameters_[kShear], parameters_[kShear], -parameters_[kStretch];
  map *= size > 0 ? std::sinh(size) / size : 1;
  map.diagonal().array() += std::cosh(size);
  points.leftCols(2) *= map;
  if (places.space == Space::volume) points.col(2) *= std::exp(parameters_[kVertical]);
  return points;
}

Matrix SpatialKernel::between(const Places& a, const Places& b) const {
  const Matrix from = stretched(a);
  const Matrix to = stretched(b);
  const Matrix covariates = a.rows.rightCols(a.covariates());
  const Kernel short_kernel{Kernel::Kind::exponential, std::exp(parameters_[kShortRange])};
  const Kernel long_kernel{Kernel::Kind::matern,
                           std::exp(parameters_[kLongRange]) / std::numbers::sqrt3, 1.5};
  Vector variances(parameters_.size());
  for (Index p = 0; p < variances.size(); ++p) variances[p] = variance(p);

  Matrix covariance(a.size(), b.size());
  for (Index j = 0; j < b.size(); ++j) {
    Eigen::ArrayXd distances = squared_distances(from, to.row(j)).cwiseSqrt();
    const Eigen::ArrayXd matern = long_kernel.correlations(distances);
    auto column = covariance.col(j).array();
    column = variances[kShortVariance] * short_kernel.correlations(std::move(distances)) +
             variances[kLongVariance] * matern + unit_ * kConstantVariance;
    for (Index c = 0; c < a.covariates(); ++c) {
      column += b.rows(j, b.dimensions + c) * covariates.col(c).array() *
                (variances[kSlopes + 2 * c] + variances[kSlopes + 2 * c + 1] * matern);
    }
  }
  return covariance;
}

Vector SpatialKernel::variances(const Places& places) const {
  Vector sum = Vector::Constant(places.size(), variance(kShortVariance) + variance(kLongVariance) +
                                                   unit_ * kConstantVariance);
  for (Index c = 0; c < places.covariates(); ++c) {
    sum += (variance(kSlopes + 2 * c) + variance(kSlopes + 2 * c + 1)) *
           places.rows.col(places.dimensions + c).cwiseAbs2();
  }
  return sum;
}

Hyperprior vague_hyperprior(const Places& stations) {
  const Index count = SpatialKernel::kSlopes + 2 * stations.covariates();
  Hyperprior hyperprior{Vector::Zero(count), Vector::Zero(count)};
  const auto set_log_normal = [&](Index parameter, double value, double deviation) {
    hyperprior.centre[parameter] = std::log(value);
    hyperprior.deviations[parameter] = deviation;
  };
  set_log_normal(SpatialKernel::kShortVariance, 0.3, 2);
  set_log_normal(SpatialKernel::kLongVariance, 0.8, 2);
  set_log_normal(SpatialKernel::kNuggetVariance, 0.1, 2);
  set_log_normal(SpatialKernel::kShortRange, 0.4, 1);
  set_log_normal(SpatialKernel::kLongRange, 1.5, 1);
  if (stations.space != Space::none) {
    set_log_normal(SpatialKernel::kStretch, 1, 0.3);
    set_log_normal(SpatialKernel::kShear, 1, 0.3);
  }
  if (stations.space == Space::volume) set_log_normal(SpatialKernel::kVertical, 1, 2);
  for (Index c = 0; c < stations.covariates(); ++c) {
    set_log_normal(SpatialKernel::kSlopes + 2 * c, 0.1, 2);
    set_log_normal(SpatialKernel::kSlopes + 2 * c + 1, 0.03, 2);
  }
  return hyperprior;
}

Hyperprior hyperprior_near(const Places& stations, const SpatialKernel& known) {
  constexpr double kNarrowing = 0.3;
  constexpr double kScaleDeviation = 3;
  const Hyperprior vague = vague_hyperprior(stations);
  Hyperprior hyperprior{known.parameters(), kNarrowing * vague.deviations};
  hyperprior.deviations[SpatialKernel::kScale] = kScaleDeviation;
  // Altitude may say everything of a mean and little of the departures from it.
  for (Index p = SpatialKernel::kSlopes; p < hyperprior.centre.size(); p += 2) {
    hyperprior.centre[p] = 0;
    hyperprior.deviations[p] = kScaleDeviation;
  }
  return hyperprior;
}

}  // namespace vantage
