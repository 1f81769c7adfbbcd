#pragma once

#include <span>

#include "vantage/core/estimate/reconstruction.hpp"

namespace vantage {

/// How the leading coefficients of several fields' priors vary together.
struct CrossCorrelation {
  std::vector<Index> widths;  ///< how many of each field's coefficients take part
  /// Of those coefficients, field after field. The blocks on the diagonal are identities.
  Matrix correlation;
  /// For each field, the share of the correlation that its estimates use: from 0 to below 1.
  std::vector<double> strengths;

  bool is_used() const;
};

/// Lets the readings of each field inform the others. Each field's own filter has given a posterior
/// under its own prior, and the fusion puts the joint prior in the place of those. That is exact
/// for one row; with dynamics, the other fields' earlier rows count as if they were of this one.
class Fusion {
 public:
  /// The arguments must outlive this.
  explicit Fusion(const CrossCorrelation& cross);

  /// Revises the fields' latest estimates, all of which must be determined.
  void apply(std::span<Reconstructor> fields, bool with_covariances) const;

 private:
  struct Level {
    double strength;
    Matrix added_precision;  ///< of the standardised coefficients, beyond that of separate priors
  };

  const CrossCorrelation& cross_;
  std::vector<Level> levels_;
};

}  // namespace vantage
