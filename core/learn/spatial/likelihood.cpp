// Fits a spatial kernel.
#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/ranking.hpp"
#include "vantage/core/learn/spatial/spatial_kernel.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/model/low_rank.hpp"

namespace vantage {

namespace {

struct StationBlock {
  Places places;
  Matrix moments;
};

/// All stations, if they are few. Otherwise some that span the region, which show the long range,
/// and some clusters, which show the short one.
std::vector<StationBlock> blocks_of(const Places& stations, const SecondMoments& moments) {
  constexpr Index kBlockSize = 80;
  constexpr Index kClusters = 6;
  auto all = first_indices(stations.size());
  if (stations.size() <= kMaxInOneBlock) return {{stations, moments(all)}};

  const Vector outward = stations.rows.leftCols(stations.dimensions).rowwise().squaredNorm();
  const auto spread =
      spread_landmarks({}, stations.rows, stations.dimensions, all, outward.array() + 1, kBlockSize)
          .positions;
  std::vector<StationBlock> blocks{{stations.at(spread), moments(spread)}};
  // Each cluster is of the stations nearest to a spread one, among those that no cluster has.
  for (Index c = 0; c < std::min(kClusters, count_of(spread)) && count_of(all) > 1; ++c) {
    const Vector distances = stations.squared_distances(
        stations.rows, spread[count_of(spread) - 1 - c * (count_of(spread) / kClusters)]);
    std::ranges::stable_sort(all, {}, [&](Index s) { return tie_rounded(distances[s]); });
    const auto end = all.begin() + std::min(kBlockSize, count_of(all));
    const std::vector<Index> cluster(all.begin(), end);
    all.erase(all.begin(), end);
    blocks.push_back({stations.at(cluster), moments(cluster)});
  }
  return blocks;
}

Matrix covariance_in(const StationBlock& block, const SpatialKernel& kernel) {
  Matrix covariance = kernel.between(block.places, block.places);
  covariance.diagonal().array() += kernel.nugget();
  return covariance;
}

class KernelPosterior {
 public:
  KernelPosterior(std::vector<StationBlock> blocks, double samples, double unit,
                  const Hyperprior& hyperprior)
      : blocks_(std::move(blocks)), samples_(samples), unit_(unit), hyperprior_(hyperprior) {
    for (Index p = 0; p < hyperprior.deviations.size(); ++p) {
      if (hyperprior.deviations[p] > 0) free_.push_back(p);
    }
  }

  double log_density(const Vector& parameters) const {
    double sum = -standard(parameters).squaredNorm() / 2;
    for (const StationBlock& block : blocks_) {
      const auto factor = Cholesky::of(covariance_in(block, {unit_, parameters}));
      if (!factor) return -std::numeric_limits<double>::infinity();
      sum -=
          samples_ / 2 *
          (factor->log_determinant() - static_cast<double>(block.places.size()) * std::log(unit_) +
           factor->inverse().cwiseProduct(block.moments).sum());
    }
    return sum;
  }

  /// The gradient over the expected information. With A_p = K⁻¹ ∂K/∂p and the moments S, they are
  /// tr(A_p (K⁻¹ S - I)) and tr(A_p A_q), times half the samples.
  Vector scoring_step(const Vector& parameters) const {
    constexpr double kDifference = 1e-4;
    const Vector deviations = hyperprior_.deviations(free_);
    Vector gradient = -standard(parameters).cwiseQuotient(deviations);
    Matrix information = deviations.cwiseAbs2().cwiseInverse().asDiagonal();
    for (const StationBlock& block : blocks_) {
      const Matrix covariance = covariance_in(block, {unit_, parameters});
      const Matrix precision = Cholesky::of_nearly_definite(covariance).inverse();
      Matrix misfit = block.moments * precision;
      misfit.diagonal().array() -= 1;
      Matrix slopes(covariance.size(), count_of(free_));
      Matrix transposed(slopes.rows(), slopes.cols());
      for (Index k = 0; k < slopes.cols(); ++k) {
        Vector moved = parameters;
        moved[free_[k]] += kDifference;
        const Matrix slope =
            precision * ((covariance_in(block, {unit_, moved}) - covariance) / kDifference);
        slopes.col(k) = slope.reshaped();
        transposed.col(k) = slope.transpose().reshaped();
      }
      gradient += samples_ / 2 * (slopes.transpose() * misfit.reshaped());
      information += samples_ / 2 * (slopes.transpose() * transposed);
    }
    Vector step = Vector::Zero(parameters.size());
    step(free_) = Vector(Cholesky::of_nearly_definite(information).solve(gradient));
    return step;
  }

 private:
  Vector standard(const Vector& parameters) const {
    return (parameters - hyperprior_.centre)(free_).cwiseQuotient(hyperprior_.deviations(free_));
  }

  std::vector<StationBlock> blocks_;
  double samples_;
  double unit_;
  const Hyperprior& hyperprior_;
  std::vector<Index> free_;
};

}  // namespace

KernelFit fit_kernel(const Places& stations, const SecondMoments& moments, double samples,
                     const SpatialKernel& start, const Hyperprior& hyperprior) {
  constexpr int kMaxSteps = 25;
  constexpr int kMaxHalvings = 6;
  constexpr double kLongestStep = 1.5;  // in any logarithm
  constexpr double kSettled = 0.02;     // a rise in log density that no data could tell from none
  const KernelPosterior posterior(blocks_of(stations, moments), samples, start.unit(), hyperprior);
  Vector parameters = start.parameters();
  double density = posterior.log_density(parameters);
  for (int k = 0; k < kMaxSteps; ++k) {
    Vector step = posterior.scoring_step(parameters);
    step /= std::max(1.0, step.cwiseAbs().maxCoeff() / kLongestStep);
    double reached = posterior.log_density(parameters + step);
    for (int halvings = 0; halvings < kMaxHalvings && !(reached > density); ++halvings) {
      step /= 2;
      reached = posterior.log_density(parameters + step);
    }
    if (!(reached > density)) break;
    parameters += step;
    if (reached - std::exchange(density, reached) < kSettled) break;
  }
  return {{start.unit(), std::move(parameters)}, density};
}

}  // namespace vantage
