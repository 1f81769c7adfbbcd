#pragma once

#include "vantage/core/base/types.hpp"

namespace vantage {

/// The half-width of a 95% interval, in standard deviations.
constexpr double kNormal975 = 1.959963984540054;

/// How the errors at stations depart from those of a Gaussian prior.
struct IntervalModel {
  static constexpr Index kConditions = 6;
  using Conditions = Eigen::Matrix<double, Eigen::Dynamic, kConditions>;

  /// A deviation is multiplied by exp(conditions · weights); by 1 if this is empty.
  Vector weights = {};
  /// The mean and the deviation of all stations' readings together.
  double level = 0;
  double spread = 1;
  /// Of the Student t distribution that gives the errors their shape; 0 for a normal one.
  double degrees_of_freedom = 0;
  /// Under a transform, an estimate is the mean that normal errors would give, with this fraction
  /// of their variance. That is where held-out estimates had no bias.
  double skew_weight = 1;
  double max_factor = 1;  ///< the greatest that the weights gave to held-out errors

  /// For each estimate: 1; how unusual it is for its station, and the square of that; the same
  /// among all stations; and the log of the `roughness`, which is the mean squared standardised
  /// innovation of the readings around it.
  Conditions conditions(const Vector& estimates, const Vector& standardized,
                        const Vector& roughness) const;

  Vector factors(const Conditions& found) const;

  /// The error, in standard deviations, that is not exceeded with some probability, and the inverse
  /// of that. At 97.5% it is kNormal975 for any shape.
  double quantile(double probability) const;
  double probability(double error) const;
};

}  // namespace vantage
