#include "vantage/core/learn/spatial/spatial_kernel.hpp"

#include <cmath>
#include <numbers>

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
  const double short_rate = std::exp(-parameters_[kShortRange]);
  const double long_rate = std::numbers::sqrt3 * std::exp(-parameters_[kLongRange]);
  Vector variances(parameters_.size());
  for (Index p = 0; p < variances.size(); ++p) variances[p] = variance(p);

  Matrix covariance(a.size(), b.size());
  Eigen::ArrayXd distance(a.size());
  Eigen::ArrayXd matern(a.size());
  for (Index j = 0; j < b.size(); ++j) {
    distance.setZero();
    for (Index d = 0; d < a.dimensions; ++d) distance += (from.col(d).array() - to(j, d)).square();
    distance = distance.sqrt();
    matern = (1 + long_rate * distance) * (-long_rate * distance).exp();
    auto column = covariance.col(j).array();
    column = variances[kShortVariance] * (-short_rate * distance).exp() +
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
  Hyperprior belief{Vector::Zero(count), Vector::Zero(count)};
  const auto believe = [&](Index parameter, double value, double deviation) {
    belief.centre[parameter] = std::log(value);
    belief.deviations[parameter] = deviation;
  };
  believe(SpatialKernel::kShortVariance, 0.3, 2);
  believe(SpatialKernel::kLongVariance, 0.8, 2);
  believe(SpatialKernel::kNuggetVariance, 0.1, 2);
  believe(SpatialKernel::kShortRange, 0.4, 1);
  believe(SpatialKernel::kLongRange, 1.5, 1);
  if (stations.space != Space::none) {
    believe(SpatialKernel::kStretch, 1, 0.3);
    believe(SpatialKernel::kShear, 1, 0.3);
  }
  if (stations.space == Space::volume) believe(SpatialKernel::kVertical, 1, 2);
  for (Index c = 0; c < stations.covariates(); ++c) {
    believe(SpatialKernel::kSlopes + 2 * c, 0.1, 2);
    believe(SpatialKernel::kSlopes + 2 * c + 1, 0.03, 2);
  }
  return belief;
}

Hyperprior hyperprior_near(const Places& stations, const SpatialKernel& known) {
  constexpr double kNarrowing = 0.3;
  constexpr double kScaleDeviation = 3;
  const Hyperprior vague = vague_hyperprior(stations);
  Hyperprior belief{known.parameters(), kNarrowing * vague.deviations};
  belief.deviations[SpatialKernel::kScale] = kScaleDeviation;
  // Altitude may say everything of a mean and little of the departures from it.
  for (Index p = SpatialKernel::kSlopes; p < belief.centre.size(); p += 2) {
    belief.centre[p] = 0;
    belief.deviations[p] = kScaleDeviation;
  }
  return belief;
}

}  // namespace vantage
