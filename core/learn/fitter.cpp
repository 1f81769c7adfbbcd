#include "vantage/core/learn/fitter.hpp"

#include <algorithm>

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

PriorFitter::PriorFitter(const StationLayout& layout, const History& history)
    : layout_(layout), times_(history.times), completed_(complete(history.values, layout.dense)) {}

void PriorFitter::fit_free(const Shrinkage& shrinkage, Prior& prior) {
  Deseasoned& current = current_.value();
  if (!current.correlations) current.correlations.emplace(current.history, layout_.geometry);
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
  const Completed& history = current_.value().history;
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

Prior PriorFitter::fit(const Hyperparameters& chosen) {
  if (!current_ || current_->seasons != chosen.seasons) {
    current_ = {chosen.seasons, {}, completed_, std::nullopt};
    current_->coefficients = remove_seasons(times_, chosen.seasons, current_->history.anomalies);
  }
  Prior prior;
  if (layout_.band) {
    fit_band(prior);
  } else {
    fit_free(chosen.shrinkage, prior);
  }
  prior.coefficient_mean = Vector::Zero(prior.width());
  prior.mean = completed_.mean;
  prior.seasonal = current_->coefficients;
  prior.period = chosen.seasons.period;
  Matrix scores;
  if (chosen.memory.strength > 0) {
    scores = current_->history.anomalies *
             (layout_.band ? layout_.band->projection : Matrix(*prior.factor)) *
             prior.variance.cwiseSqrt().cwiseInverse().asDiagonal();
  }
  prior.dynamics = fit_dynamics(times_, scores, chosen.memory);
  return prior;
}

}  // namespace vantage
