#pragma once

#include "vantage/core/spectral/hierarchy.hpp"

namespace vantage {

/// On a graph without geometry the lowest eigenvalues crowd together far above 0. Even the exact
/// inverse hardly parts them, but that of A - σ I does, for a σ just below them. A Chebyshev
/// polynomial in D⁻¹ (A - σ I) stands in for it.
template <class T>
class ShiftedPolynomial {
 public:
  /// The level must outlive this. Collective.
  explicit ShiftedPolynomial(const Level& level);

  /// Whether it serves better than multigrid for a block with these Ritz values.
  bool suits(const Vector& values) const;
  /// x ≈ (A - σ I)⁻¹ b. All three have the level's `rows`. Collective.
  void apply(const Vector& values, View<T> b, View<T> x, View<T> scratch);

 private:
  const Level& level_;
  double typical_diagonal_;
  Buffer<T> shifted_;
  Buffer<T> inverse_diagonal_;
};

extern template class ShiftedPolynomial<float>;
extern template class ShiftedPolynomial<double>;

}  // namespace vantage
