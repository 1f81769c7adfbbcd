#pragma once

#include "vantage/core/learn/fit/temporal.hpp"

namespace vantage {

/// How much of the correlation matrix comes from each target instead of the sample.
struct Shrinkage {
  double graph = 0;   ///< the sample with only its diagonal kept in the graph's eigenbasis
  double kernel = 0;  ///< an exponential function of distance, fitted to the sample

  bool operator==(const Shrinkage&) const = default;
};

/// How a history's rows are weighted for its mean and its covariance. All count alike at 0.
struct RowWeighting {
  /// A row's weight falls as this power of its squared Mahalanobis norm, as in a robust M-estimator
  /// (Maronna, 1976), so that a few episodes do not decide the correlations.
  double robustness = 0;
  /// How often the weight halves over the length of the history.
  double forgetting = 0;

  bool operator==(const RowWeighting&) const = default;
};

/// How the time scales are fitted; see time_scales.hpp.
enum class Memory { none, separate, joint };

/// The choices that cross-validation makes.
struct Hyperparameters {
  Shrinkage shrinkage;
  Seasons seasons;
  Memory memory = Memory::none;
  /// How much a station's chance of not reporting counts against it; see dropout_variances.
  double dropout_weight = 0;
  RowWeighting weighting = {};
  /// The readings lie in a subspace; see subspace.hpp. The other choices then serve only a fold
  /// that finds none.
  bool subspace = false;
  bool refills = false;  ///< as in LearnOptions
};

}  // namespace vantage
