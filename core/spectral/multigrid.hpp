#pragma once

#include "vantage/core/spectral/hierarchy.hpp"

namespace vantage {

/// A multigrid cycle on blocks of vectors in precision T: an approximate pseudo-inverse of a
/// level's operator, with degree-2 Chebyshev smoothing before and after the coarse correction.
template <class T>
class Multigrid {
 public:
  /// For blocks of up to `width` vectors. The hierarchy must outlive it.
  Multigrid(const Hierarchy& hierarchy, Index width);

  Index width() const { return stages_.front().scratch.width(); }

  /// x ≈ A⁺ b on one level. Both have that level's `rows`. Collective.
  void apply(std::size_t level, View<T> b, View<T> x);

  /// Room for a block of that width on a level, which is free between cycles.
  View<T> scratch(std::size_t level, Index width) {
    return {stages_[level].scratch.view().data, width, width};
  }

  /// The entries of a level's operator in precision T.
  const T* operator_values(std::size_t level) const { return stages_[level].matrix.data; }

 private:
  /// A matrix's entries in precision T: a copy, unless they already are.
  struct Values {
    explicit Values(const SparseMatrix& source);
    Buffer<T> copy;
    const T* data;
  };
  struct Stage {
    Values matrix;
    Values prolongation;
    Values restriction;
    Buffer<T> inverse_diagonal;
    Block<T> scratch;
    Block<T> right_side;  ///< as the level above sees this one
    Block<T> solution;
  };

  void cycle(std::size_t level, View<T> b, View<T> x, bool from_zero);
  void solve_coarsest(View<T> b, View<T> x);

  const Hierarchy& hierarchy_;
  std::vector<Stage> stages_;
  Block<T> coarsest_inverse_;  ///< this rank's rows
};

extern template class Multigrid<float>;
extern template class Multigrid<double>;

}  // namespace vantage
