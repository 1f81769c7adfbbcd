#pragma once

#include "vantage/core/spectral/smoother.hpp"

namespace vantage {

/// A multigrid cycle on blocks of vectors in precision T: an approximate pseudo-inverse of a
/// level's operator, with degree-2 Chebyshev smoothing before and after the coarse correction.
template <class T>
class Multigrid {
 public:
  /// For blocks of up to `width` vectors. The hierarchy must outlive it.
  Multigrid(const Hierarchy& hierarchy, Index width);

  /// x ≈ A⁺ b on the finest level, or on a coarser one. Both have that level's `rows`. Collective.
  void apply_finest(View<Compact<T>> b, View<T> x);
  void apply(std::size_t level, View<T> b, View<T> x, bool from_zero = true);

  Smoother<T, Compact<T>>& finest_smoother() { return finest_; }
  Smoother<T, T>& smoother(std::size_t level) { return stages_[level - 1].smoother; }

 private:
  /// A coarse level. It is small, so its residuals need not be compact.
  struct Stage {
    Smoother<T, T> smoother;
    ValuesIn<T> prolongation;  ///< to the level above
    ValuesIn<T> restriction;
    Block<T> right_side;
    Block<T> solution;
  };

  template <class B>
  void cycle(std::size_t level, Smoother<T, B>& smoother, View<B> b, View<T> x, bool from_zero);
  void solve_coarsest(View<T> b, View<T> x);

  const Hierarchy& hierarchy_;
  Smoother<T, Compact<T>> finest_;
  std::vector<Stage> stages_;
  Block<T> coarsest_inverse_;  ///< this rank's rows
};

extern template class Multigrid<float>;
extern template class Multigrid<double>;

}  // namespace vantage
