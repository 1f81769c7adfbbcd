#pragma once

#include "vantage/core/model/prior.hpp"

namespace vantage {

/// The distribution of each node's true value in one row. It is symmetric on the prior's
/// transformed scale, and cut to its limits. All results are in the readings' units.
struct Predictive {
  const Prior& prior;
  Vector means;       ///< on the transformed scale
  Vector deviations;  ///< likewise; empty if only the estimates of a prior without a transform are
                      ///< asked for
  Vector known;       ///< an exact reading, or NaN

  /// The expected values.
  Vector estimates() const;
  Vector standard_deviations() const;
  /// The ends of a central interval, for probabilities below and above a half. It is widened where
  /// it would not hold the estimate.
  Vector quantiles(double probability) const;
  Vector chances_above(double threshold) const;
  /// How many deviations lie between the means and some true values. A value at a limit may be the
  /// cut of any beyond it.
  Vector standardized_errors(const Vector& truth) const;
};

}  // namespace vantage
