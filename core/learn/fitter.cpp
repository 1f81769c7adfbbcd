#include "vantage/core/learn/fitter.hpp"

#include <algorithm>

#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

/// Directions beyond this many become part of the residuals.
constexpr Index kMostCoefficients = 400;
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
  const Matrix loadings = layout_.extension.extend(covariance.loadings);
  const auto pairs = symmetric_eigenpairs(loadings.transpose() * loadings);
  const double largest = std::max(pairs.values.maxCoeff(), completed_.least_variance);
  const Index kept = std::clamp<Index>(
      (pairs.values.array() > kLeastDirectionShare * largest).count(), 1, kMostCoefficients);
  const Matrix leading = loadings * pairs.vectors.rightCols(kept).rowwise().reverse();
  prior.variance = pairs.values.tail(kept).reverse().cwiseMax(kLeastDirectionShare * largest);
  prior.factor = std::make_shared<RowMatrix>(orthonormal_columns(leading));
  prior.residual = Vector::Constant(loadings.rows(), layout_.unobserved_variance);
  prior.residual(layout_.positions) = covariance.residual;
  prior.residual +=
      (loadings.rowwise().squaredNorm() - leading.rowwise().squaredNorm()).cwiseMax(0);
}

void PriorFitter::fit_band(Prior& prior) const {
  const Completed& history = current_.value().history;
  const Matrix anomalies = layout_.extension.extend(history.anomalies.transpose());
  const Matrix scores = layout_.band->transpose() * anomalies;
  const Index rows = anomalies.cols();
  prior.factor = layout_.band;
  prior.variance =
      safe_deviations(scores.rowwise().squaredNorm(), rows, history.least_variance).cwiseAbs2();
  Vector squares = (anomalies - *layout_.band * scores).rowwise().squaredNorm();
  Vector beside =
      Vector::Constant(squares.size(), layout_.unobserved_variance * static_cast<double>(rows));
  beside(layout_.positions) = history.imputation_variance;
  const double least = kBandNugget * prior.variance.sum() / static_cast<double>(squares.size());
  prior.residual = ((squares + beside) / static_cast<double>(rows)).cwiseMax(least);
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
  prior.mean = layout_.extension.extend(completed_.mean);
  prior.seasonal = layout_.extension.extend(current_->coefficients);
  prior.period = chosen.seasons.period;
  Matrix scores;
  if (chosen.memory.strength > 0) {
    scores = layout_.extension.extend(current_->history.anomalies.transpose()).transpose() *
             *prior.factor * prior.variance.cwiseSqrt().cwiseInverse().asDiagonal();
  }
  prior.dynamics = fit_dynamics(times_, scores, chosen.memory);
  return prior;
}

}  // namespace vantage
