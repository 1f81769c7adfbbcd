#pragma once

#include <span>

#include "vantage/core/estimate/reconstruction.hpp"
#include "vantage/core/model/cross_correlation.hpp"

namespace vantage {

/// Lets the readings of each variable inform the others. Each variable's own filter has given a
/// posterior under its own prior, and the fusion puts the joint prior in the place of those. That
/// is exact for one row; with dynamics, the other variables' earlier rows count as if they were of
/// this one.
class Fusion {
 public:
  /// The arguments must outlive this.
  explicit Fusion(const CrossCorrelation& cross);

  /// Revises the variables' latest estimates, all of which must be determined.
  void apply(std::span<Reconstructor> variables, bool with_covariances) const;

  /// One variable's posterior means in many rows, which have one covariance. Both are of the
  /// standardised coefficients.
  struct Rows {
    RowMatrix& coefficients;
    const Matrix& with_leading;  ///< the covariance of all coefficients with the leading ones
  };
  void apply(std::span<const Rows> variables) const;

 private:
  struct Level {
    double strength;
    Matrix added_precision;  ///< of the standardised coefficients, beyond that of separate priors
  };

  const CrossCorrelation& cross_;
  std::vector<Level> levels_;
};

}  // namespace vantage
