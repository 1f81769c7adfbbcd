#include "vantage/core/learn/fit/covariance.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/model/low_rank.hpp"

namespace vantage {

CorrelationModel::CorrelationModel(const Anomalies& anomalies, const StationGeometry& geometry)
    : deviations_(anomalies.deviations({})),
      min_variance_(anomalies.history.min_variance),
      constant_(anomalies.history.constant) {
  const Vector scale = deviations_.cwiseInverse() / std::sqrt(anomalies.rows());
  sample_ = scale.asDiagonal() *
            (weighted_gram({}, anomalies.history.anomalies, anomalies.weights) +
             anomalies.history.imputation_covariance.value()) *
            scale.asDiagonal();
  const RowMatrix modes = geometry.modes.transpose();
  stationary_ = weighted_gram({}, modes, quadratic_forms(modes, sample_).cwiseMax(0));
  // The modes that are left out are rough, and so nearly independent from one station to the next.
  if (modes.rows() < modes.cols()) stationary_.diagonal() = stationary_.diagonal().cwiseMax(1);
  if (!geometry.kernels) return;
  target_ = geometry.kernels->fitted_to(sample_);
  kernel_ = geometry.kernels->correlation(target_);
}

Matrix CorrelationModel::correlation(const Shrinkage& shrinkage) const {
  Matrix mixed = (1 - shrinkage.graph - shrinkage.kernel) * sample_ +
                 shrinkage.graph * stationary_ +
                 shrinkage.kernel * (kernel_.size() > 0 ? kernel_ : stationary_);
  mixed.diagonal().array() += kStationNugget;
  // If such a station ever reads something else, that is many of its deviations, and no news of
  // others.
  for (const Index i : constant_) {
    mixed.row(i).setZero();
    mixed.col(i).setZero();
    mixed(i, i) = 1;
  }
  return mixed;
}

Matrix CorrelationModel::covariance(const Shrinkage& shrinkage) const {
  Matrix covariance = correlation(shrinkage);
  for (Index j = 0; j < covariance.cols(); ++j)
    covariance.col(j).array() *= deviations_[j] * deviations_.array();
  return covariance;
}

Prior CorrelationModel::factored(const Shrinkage& shrinkage) const {
  // Calling most of the least eigenvalue a residual changes nothing, and lets readings be exact.
  constexpr double kResidualFraction = 0.8;
  Matrix shared = correlation(shrinkage);
  Vector own = Vector::Constant(
      shared.rows(),
      kResidualFraction * std::max(kStationNugget, symmetric_eigenvalues(shared)[0]));
  own(constant_).setOnes();
  shared.diagonal() -= own;
  const auto pairs =
      symmetric_eigenpairs(deviations_.asDiagonal() * shared * deviations_.asDiagonal());
  const double least = kMinDirectionFraction * std::max(pairs.values.maxCoeff(), min_variance_);
  const Index kept = std::clamp<Index>((pairs.values.array() > least).count(), 1, kMaxCoefficients);
  const Index dropped = shared.rows() - kept;
  Prior prior;
  prior.variance = pairs.values.tail(kept).reverse().cwiseMax(least);
  prior.factor = std::make_shared<RowMatrix>(pairs.vectors.rightCols(kept).rowwise().reverse());
  prior.residual =
      own.cwiseProduct(deviations_.cwiseAbs2()) +
      weighted_squares(pairs.vectors.leftCols(dropped), pairs.values.head(dropped).cwiseMax(0));
  return prior;
}

}  // namespace vantage
