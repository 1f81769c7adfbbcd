#include "vantage/core/learn/covariance.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

/// Every station keeps this share of its variance to itself.
constexpr double kNugget = 1e-4;
constexpr Index kMostComponents = 150;
/// The fitted kernel's greatest correlation between two stations.
constexpr double kLargestCorrelation = 0.99;
/// A kernel that varies less over the pairs, in squared correlation, has no slope to fit.
constexpr double kLeastKernelSpread = 1e-12;
/// With low rank, every station's residual is at least this share of the mean one.
constexpr double kLeastResidualShare = 0.2;

/// near exp(-distance / range) + far off the diagonal, fitted with more weight on the near pairs,
/// which matter most for estimation.
Matrix fitted_kernel(const Matrix& correlation, const Matrix& distances) {
  const Index n = correlation.rows();
  std::vector<double> apart;
  std::vector<double> values;
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < j; ++i) {
      apart.push_back(distances(i, j));
      values.push_back(correlation(i, j));
    }
  }
  auto sorted = apart;
  std::erase(sorted, 0.0);
  if (sorted.empty()) return Matrix::Identity(n, n);
  const auto quantile = [&](Index index) {
    std::nth_element(sorted.begin(), sorted.begin() + index, sorted.end());
    return sorted[index];
  };
  const double median = quantile(count_of(sorted) / 2);
  const Eigen::ArrayXd d = Eigen::ArrayXd::Map(apart.data(), count_of(apart));
  const Eigen::ArrayXd r = Eigen::ArrayXd::Map(values.data(), count_of(values));
  Eigen::ArrayXd weights = (d + quantile(count_of(sorted) / 50)).inverse().square();
  weights /= weights.sum();
  const double mean = (weights * r).sum();

  double least = std::numeric_limits<double>::infinity();
  std::array<double, 3> best{};
  for (int power = -5; power <= 3; ++power) {
    const double range = std::ldexp(median, power);
    const Eigen::ArrayXd k = (-d / range).exp();
    const double centre = (weights * k).sum();
    const double slope = (weights * (k - centre) * r).sum() /
                         std::max(kLeastKernelSpread, (weights * (k - centre).square()).sum());
    double far = mean - slope * centre;
    double near = std::clamp(
        far < 0 ? (weights * k * r).sum() / (weights * k.square()).sum() : slope, 0.0, 1.0);
    far = std::clamp(far, 0.0, 1.0);
    const double excess = std::max(1.0, (near + far) / kLargestCorrelation);
    near /= excess;
    far /= excess;
    const double misfit = (weights * (near * k + far - r).square()).sum();
    if (!(misfit < least)) continue;
    least = misfit;
    best = {near, far, range};
  }
  Matrix kernel = best[0] * (-distances.array() / best[2]).exp() + best[1];
  kernel.diagonal().setOnes();
  return kernel;
}

}  // namespace

CorrelationModel::CorrelationModel(const Completed& history, const StationGeometry& geometry)
    : idle_(history.idle), dense_(history.imputation_covariance.has_value()) {
  const Index rows = history.anomalies.rows();
  deviations_ = safe_deviations(
      history.anomalies.colwise().squaredNorm().transpose() + history.imputation_variance, rows,
      history.least_variance);
  const Vector scale = deviations_.cwiseInverse();
  const RowMatrix standard = history.anomalies * scale.asDiagonal();
  const Matrix& modes = geometry.modes;
  if (!dense_) {
    sample_ = principal_loadings(standard, kMostComponents);
    stationary_ = modes * ((standard * modes).colwise().norm() / std::sqrt(rows)).asDiagonal();
    return;
  }
  sample_ = (standard.transpose() * standard +
             scale.asDiagonal() * *history.imputation_covariance * scale.asDiagonal()) /
            static_cast<double>(rows);
  const Vector spectrum = modes.cwiseProduct(sample_ * modes).colwise().sum();
  stationary_ = modes * spectrum.asDiagonal() * modes.transpose();
  kernel_ = geometry.distances ? fitted_kernel(sample_, *geometry.distances) : stationary_;
}

FactoredCovariance CorrelationModel::covariance(const Shrinkage& shrinkage) const {
  const double own = 1 - shrinkage.graph - shrinkage.kernel;
  FactoredCovariance result;
  if (dense_) {
    // Calling most of the least eigenvalue a residual changes nothing, and lets readings be exact.
    constexpr double kResidualShare = 0.8;
    const auto pairs = symmetric_eigenpairs(own * sample_ + shrinkage.graph * stationary_ +
                                            shrinkage.kernel * kernel_);
    const Vector values = pairs.values.cwiseMax(0).array() + kNugget;
    result.residual = Vector::Constant(values.size(), kResidualShare * values[0]);
    result.loadings = pairs.vectors * (values - result.residual).cwiseSqrt().asDiagonal();
  } else {
    result.loadings.resize(sample_.rows(), sample_.cols() + stationary_.cols());
    result.loadings << std::sqrt(own) * sample_, std::sqrt(1 - own) * stationary_;
    const Vector explained = result.loadings.rowwise().squaredNorm();
    result.residual = (1 - explained.array())
                          .max(std::max(kNugget, kLeastResidualShare * (1 - explained.mean())));
  }
  // If such a station ever reads something else, that is many of its deviations, and no news of
  // others.
  result.loadings(idle_, Eigen::all).setZero();
  result.residual(idle_).setOnes();
  result.loadings = deviations_.asDiagonal() * result.loadings;
  result.residual = result.residual.cwiseProduct(deviations_.cwiseAbs2());
  return result;
}

}  // namespace vantage
