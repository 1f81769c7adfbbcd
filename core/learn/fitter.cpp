#include "vantage/core/learn/fitter.hpp"

#include <algorithm>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/model/low_rank.hpp"

namespace vantage {

namespace {

/// A direction with less than this share of the largest variance is rounding error.
constexpr double kLeastDirectionShare = 1e-9;
/// Beside a band, a node keeps this share of the mean variance to itself, so readings can be exact.
constexpr double kBandNugget = 1e-4;

}  // namespace

PriorFitter::PriorFitter(const StationLayout& layout, const History& history, Index present)
    : layout_(layout),
      times_(history.times),
      present_(present),
      completed_(complete(history.values, layout.dense)) {}

void PriorFitter::fit_free(const Shrinkage& shrinkage, Prior& prior) {
  Deseasoned& current = current_.value();
  if (!current.correlations) current.correlations.emplace(current.weighted, layout_.geometry);
  const auto covariance = current.correlations->covariance(shrinkage);
  const Matrix& loadings = covariance.loadings;
  const auto pairs = symmetric_eigenpairs(loadings.transpose() * loadings);
  const double largest = std::max(pairs.values.maxCoeff(), completed_.least_variance);
  const Index kept = std::clamp<Index>(
      (pairs.values.array() > kLeastDirectionShare * largest).count(), 1, kMostCoefficients);
  const Matrix leading = loadings * pairs.vectors.rightCols(kept).rowwise().reverse();
  prior.variance = pairs.values.tail(kept).reverse().cwiseMax(kLeastDirectionShare * largest);
  prior.factor = std::make_shared<RowMatrix>(orthonormal_columns(leading));
  prior.residual = covariance.residual +
                   (loadings.rowwise().squaredNorm() - leading.rowwise().squaredNorm()).cwiseMax(0);
}

void PriorFitter::fit_band(Prior& prior) const {
  const Completed& history = current_.value().weighted;
  const StationBand& band = layout_.band.value();
  const Matrix scores = history.anomalies * band.projection;
  const Index rows = scores.rows();
  prior.factor = band.rows;
  prior.variance =
      safe_deviations(scores.colwise().squaredNorm(), rows, history.least_variance).cwiseAbs2();
  const Vector squares =
      (history.anomalies - scores * band.rows->transpose()).colwise().squaredNorm();
  const double least = kBandNugget * weighted_squares(*band.rows, prior.variance).mean();
  prior.residual =
      ((squares + history.imputation_variance) / static_cast<double>(rows)).cwiseMax(least);
}

void PriorFitter::prepare(const Hyperparameters& chosen) {
  constexpr Shrinkage kForOutliers{.graph = 0.2, .kernel = 0.2};
  if (current_ && current_->seasons == chosen.seasons && current_->weighting == chosen.weighting)
    return;
  Completed history = completed_;
  RowMatrix coefficients = remove_seasons(times_, chosen.seasons, history.anomalies);
  Vector weights = forgetting_weights(count_of(times_), present_, chosen.weighting.forgetting);
  if (chosen.weighting.forgetting > 0) {
    const Eigen::RowVectorXd shift = weights.transpose() * history.anomalies / weights.sum();
    history.anomalies.rowwise() -= shift;
    history.mean += shift;
  }
  if (chosen.weighting.robustness > 0) {
    const Vector squares = history.anomalies.rowwise().squaredNorm();
    const double total = weights.dot(squares);
    weights.array() *=
        robust_weights(history,
                       CorrelationModel(history, layout_.geometry).covariance(kForOutliers),
                       chosen.weighting.robustness)
            .array();
    weights *=
        total / positive_or(weights.dot(squares), 1);  // the episodes still count in the variance
  }
  Completed weighted = history;
  weighted.anomalies = weights.cwiseSqrt().asDiagonal() * history.anomalies;
  current_ = {chosen.seasons,     chosen.weighting,    std::move(coefficients),
              std::move(history), std::move(weighted), std::nullopt};
}

Prior PriorFitter::fit(const Hyperparameters& chosen) {
  prepare(chosen);
  const Deseasoned& current = current_.value();
  Prior prior;
  if (layout_.band) {
    fit_band(prior);
  } else {
    fit_free(chosen.shrinkage, prior);
  }
  prior.coefficient_mean = Vector::Zero(prior.width());
  prior.mean = current.history.mean;
  prior.seasonal = current.coefficients;
  prior.period = chosen.seasons.period;
  Matrix scores;
  if (chosen.memory.strength > 0) {
    scores = current.history.anomalies *
             (layout_.band ? layout_.band->projection : Matrix(*prior.factor)) *
             prior.variance.cwiseSqrt().cwiseInverse().asDiagonal();
  }
  prior.dynamics = fit_dynamics(times_, scores, chosen.memory);
  return prior;
}

}  // namespace vantage
