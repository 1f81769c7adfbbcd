#pragma once

#include "vantage/core/spectral/smoother.hpp"

namespace vantage {

/// On a graph without geometry the lowest eigenvalues crowd together far above 0. Even the exact
/// inverse hardly parts them, but that of A - σ I does, for a σ just below them. A Chebyshev
/// polynomial in D⁻¹ (A - σ I) stands in for it.
class ShiftedPolynomial {
 public:
  /// The level and its smoother must outlive this. Collective.
  ShiftedPolynomial(const Level& level, Smoother<float>& smoother);

  /// Whether it serves better than multigrid for a block with these Ritz values.
  bool suits(const Vector& values) const;
  /// x ≈ (A - σ I)⁻¹ b. Both have the level's `rows`. Collective.
  void apply(const Vector& values, View<float> b, View<float> x);

 private:
  const Level& level_;
  Smoother<float>& smoother_;
  double typical_diagonal_;
};

}  // namespace vantage
