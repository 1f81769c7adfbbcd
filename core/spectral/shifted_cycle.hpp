#pragma once

#include "vantage/core/spectral/multigrid.hpp"

namespace vantage {

/// A multigrid cycle for the correction equation of Jacobi and Davidson. The vectors at the top of
/// the band converge slowly under A⁺, which hardly parts them from those just beyond the block. The
/// ideal is (A - λ)⁻¹ = A⁺ + λ A⁺² + ... outside the block. Its further terms are smooth, so a
/// coarse level supplies them, as a multiple of λ Π A⁺ Π times the plain correction, where Π
/// removes that level's own block.
template <class T>
class ShiftedCycle {
 public:
  /// x holds a coarse level's Ritz vectors. The multigrid and the operator must outlive this.
  ShiftedCycle(Multigrid<T>& multigrid, const Hierarchy& hierarchy, std::size_t level,
               View<double> x, Vector values);

  /// As a Preconditioner. Collective.
  Matrix apply(Index first, View<T> r, View<T> w);

 private:
  void deflate(View<T> vectors);

  Multigrid<T>& multigrid_;
  std::size_t level_;
  const Operator& op_;
  Vector values_;
  Block<T> block_;
  /// Each column's last on the coarse level, from which the asymmetry follows.
  Block<T> residuals_;
  Block<T> amendments_;
  Block<T> right_side_;
  Block<T> solution_;
};

extern template class ShiftedCycle<float>;
extern template class ShiftedCycle<double>;

}  // namespace vantage
