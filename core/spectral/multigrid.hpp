#pragma once

#include <functional>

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

  /// A further correction on a coarse level, found from the finest level's residual and coarse
  /// correction as they are restricted to it. It may run cycles of its own.
  struct Amendment {
    std::size_t level;
    std::function<View<T>(View<T> residual, View<T> correction)> find;
  };
  /// An amended cycle from 0 on the finest level. Collective.
  void apply(View<T> b, View<T> x, const Amendment& amendment);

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

  /// From a level to the next coarser, and back.
  View<T> restricted(std::size_t level, View<T> fine, Block<T>& coarse);
  void prolong(std::size_t level, View<T> coarse, View<T> fine, bool add);
  void cycle(std::size_t level, View<T> b, View<T> x, bool from_zero, const Amendment* amendment);
  void amend(View<T> b, View<T> x, const Amendment& amendment);
  void solve_coarsest(View<T> b, View<T> x);

  const Hierarchy& hierarchy_;
  std::vector<Stage> stages_;
  Block<T> coarsest_inverse_;  ///< this rank's rows
  double gain_ = 0;
};

extern template class Multigrid<float>;
extern template class Multigrid<double>;

}  // namespace vantage
