#include "vantage/core/learn/fit/anomalies.hpp"

#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// Weights with a mean of 1, which fall with a row's age.
Vector forgetting_weights(const Vector& ages, double forgetting) {
  const Vector weights = ages.unaryExpr(
      [&](double age) { return std::exp2(-forgetting * age / static_cast<double>(ages.size())); });
  return weights / weights.mean();
}

}  // namespace

Anomalies::Anomalies(Completed completed, const std::vector<double>& times, const Vector& ages,
                     const Hyperparameters& chosen)
    : history(std::move(completed)),
      seasonal(remove_seasons(times, chosen.seasons, history.anomalies)),
      weights(forgetting_weights(ages, chosen.weighting.forgetting)) {
  if (chosen.weighting.forgetting == 0) return;
  const Vector shift = history.anomalies.transpose() * weights / weights.sum();
  history.anomalies.rowwise() -= shift.transpose();
  history.mean += shift;
}

Vector Anomalies::deviations(const Communicator& comm) const {
  return safe_deviations(comm,
                         column_squares(history.anomalies, weights) + history.imputation_variance,
                         rows(), history.min_variance);
}

void weigh_robustly(Anomalies& anomalies, const Matrix& covariance, double robustness) {
  constexpr double kCalmFraction = 0.25;  // of the mean norm; calmer rows gain little more weight
  const RowMatrix& rows = anomalies.history.anomalies;
  // A filled gap adds nothing to the norm.
  const Eigen::ArrayXd norms =
      quadratic_forms(rows, Cholesky::of_nearly_definite(covariance).inverse()).array().max(0) /
      anomalies.history.readings_in_row.array().max(1);
  // The episodes still count in the variance.
  const Vector squares = rows.rowwise().squaredNorm();
  Vector& weights = anomalies.weights;
  const double total = weights.dot(squares);
  weights.array() *= (norms / positive_or(norms.mean(), 1) + kCalmFraction).pow(-robustness);
  weights *= total / positive_or(weights.dot(squares), 1);
}

Prior with_mean(Prior prior, const Anomalies& anomalies, const std::vector<double>& times,
                const Seasons& seasons) {
  prior.coefficient_mean = Vector::Zero(prior.width());
  prior.mean = anomalies.history.mean;
  prior.seasonal = anomalies.seasonal;
  prior.period = seasons.period;
  prior.dynamics.step = usual_step(times);
  return prior;
}

}  // namespace vantage
