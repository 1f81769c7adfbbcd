#pragma once

#include "vantage/core/learn/covariance.hpp"

namespace vantage {

/// How a history's rows are weighted for its mean and its covariance. All count alike at 0.
struct RowWeighting {
  /// A row's weight falls as this power of its squared Mahalanobis norm, as in a robust M-estimator
  /// (Maronna, 1976), so that a few episodes do not decide the correlations.
  double robustness = 0;
  /// How often the weight halves over the length of the history.
  double forgetting = 0;

  bool operator==(const RowWeighting&) const = default;
};

/// Weights with a mean of 1, which fall with the distance from the present. That lies before the
/// row `present`, or after the last one.
Vector forgetting_weights(Index rows, Index present, double forgetting);

/// Weights that lower the rows which are far out under a covariance.
Vector robust_weights(const Completed& history, const FactoredCovariance& covariance,
                      double robustness);

}  // namespace vantage
