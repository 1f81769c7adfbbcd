#pragma once

#include "vantage/core/spectral/hierarchy.hpp"

namespace vantage {

/// A matrix's values times a factor, in precision T: a copy, unless they can be used as they are.
template <class T>
class ValuesIn {
 public:
  explicit ValuesIn(const SparseMatrix& matrix, double factor = 1);

  /// The step y = factor A x.
  kernels::SparseStep<T> product(View<T> x) const {
    auto step = product_step(*matrix_, data_, x);
    step.factor = factor_;
    return step;
  }

 private:
  const SparseMatrix* matrix_;
  Buffer<T> copy_;
  const T* data_;
  T factor_;
};

/// Two steps x += weight diag(scale) (b - (A - shift I) x).
template <class T>
struct JacobiSteps {
  std::array<double, 2> weights;
  const T* scale;
  double shift = 0;
};

/// The weights of Jacobi steps that together damp the interval from `low` to `high` best: the
/// reciprocals of the Chebyshev roots, a pair at a time. A large one comes with a small one, which
/// keeps the values in between small.
std::array<double, 2> chebyshev_weights(double low, double high, Index pair, Index pairs);

/// Damped Jacobi steps on one level, for blocks of vectors in precision T. All blocks have the
/// level's `rows`, and the calls that take them are collective.
template <class T>
class Smoother {
 public:
  /// For blocks of up to `width` vectors. The level must outlive it.
  Smoother(const Level& level, Index width);

  Index width() const { return scratch_.width(); }
  const T* inverse_diagonal() const { return inverse_diagonal_.data(); }
  /// The step y = A x.
  kernels::SparseStep<T> product(View<T> x) const {
    auto step = weights_.product(x);
    step.diagonal = diagonal_.data();
    return step;
  }

  /// b - A x, which lasts until the next call.
  View<T> residual(View<T> b, View<T> x);
  void take(const JacobiSteps<T>& steps, View<T> b, View<T> x, bool from_zero);

 private:
  const Operator* op_;
  ValuesIn<T> weights_;
  Buffer<T> diagonal_;
  Buffer<T> inverse_diagonal_;
  Block<T> scratch_;
};

/// The first columns of a block, with no room between their rows.
template <class T>
View<T> packed(Block<T>& block, Index width) {
  return {block.view().data, width, width};
}

/// Eigenvalues and diagonals below this are rounding errors of a matrix whose norm is about 1.
constexpr double kNumericalZero = 1e-15;

extern template class ValuesIn<float>;
extern template class ValuesIn<double>;
extern template class Smoother<float>;
extern template class Smoother<double>;

}  // namespace vantage
