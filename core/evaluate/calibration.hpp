#pragma once

#include <vector>

#include "vantage/core/validate/cross_validation.hpp"
#include "vantage/core/validate/persistence.hpp"

namespace vantage {

/// What cross-validation found of one variable at the scored stations, beside what the prior
/// expects.
struct Calibration {
  /// Each station's mean squared error on fresh data; NaN if it had too few readings to tell.
  Eigen::ArrayXd errors;
  /// Those errors over the prior's, at the stations that were not read; 1 if there were none.
  double ratio = 1;
  /// The half-widths of a 90% interval for the logarithm of a weighted sum of the errors.
  double below = 0;
  double above = 0;
  bool determined = true;
};

/// What the prior expects of the scored stations' errors, when some of them are read.
struct Expectation {
  std::vector<Index> read;
  Vector errors;   ///< at a station that is read, in its gaps
  Matrix rises;    ///< of the errors in the gaps of each station that is read
  bool remembers;  ///< the estimates use earlier rows, though these figures do not
};

/// The validation has scored that many `rows`. `weights` has an entry for each scored station.
Calibration calibrate(const Validation& validation, Index variable, double rows,
                      const Expectation& expected, const Vector& weights,
                      const DriftCorrection& drift);

}  // namespace vantage
