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

  /// x ≈ A⁺ b on one level, starting from 0 or from x. Both have that level's `rows`. Collective.
  void apply(std::size_t level, View<T> b, View<T> x, bool from_zero = true);

  /// About the most that a cycle magnifies a vector.
  double gain() const { return gain_; }

  Smoother<T>& smoother(std::size_t level) { return stages_[level].smoother; }

 private:
  /// A level above the coarsest, and the next level's problem as it poses it.
  struct Stage {
    Smoother<T> smoother;
    ValuesIn<T> prolongation;
    ValuesIn<T> restriction;
    Block<T> coarse_b;
    Block<T> coarse_x;
  };

  void solve_coarsest(View<T> b, View<T> x);

  const Hierarchy& hierarchy_;
  std::vector<Stage> stages_;
  Block<T> coarsest_inverse_;  ///< this rank's rows
  double gain_ = 0;
};

extern template class Multigrid<float>;
extern template class Multigrid<double>;

}  // namespace vantage
