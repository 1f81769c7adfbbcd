#pragma once

#include <functional>

#include "vantage/core/linalg/dense.hpp"

namespace vantage {

/// Block Lanczos with full reorthogonalisation, for the largest eigenvalues of a positive definite
/// operator on one rank. It finds as many copies of an eigenvalue as the block has vectors.
class Lanczos {
 public:
  using Apply = std::function<void(Eigen::Ref<Matrix> block)>;

  /// It works in the complement of `known`, whose columns are orthonormal eigenvectors, and has
  /// room for `most` vectors more. The block is a multiple of 4.
  Lanczos(Apply apply, const Matrix& known, Index block, Index most);

  Index size() const { return size_; }
  /// Takes steps until the space has at least so many vectors. Returns false if there is no room.
  bool grow_to(Index size);

  /// The largest Ritz values, descending.
  struct Ritz {
    Vector values;
    Matrix coefficients;
    double residual;  ///< the largest, as a fraction of its own value
  };
  Ritz ritz(Index count) const;
  Matrix vectors(const Ritz& ritz) const;

 private:
  /// Puts the block, made orthonormal, after the first `used` vectors, and returns its triangular
  /// factor.
  Matrix append(Matrix block, Index used, const Vector& lengths);
  Vector fresh_vector();
  /// Takes out of a block its part along some vectors of the basis, and returns that part's
  /// coefficients.
  Matrix project_out(Matrix& block, Index first, Index count) const;
  /// Adds the basis's vectors from `first` on, times some coefficients, to a block.
  void add_combination(Matrix& block, Index first, const Matrix& coefficients) const;

  Apply apply_;
  Index length_;  ///< of a vector, which is stored with zeros up to a padded_width
  Index known_;
  Index block_;
  Index size_ = 0;  ///< the vectors that the operator was applied to; one more block follows them
  Index drawn_;
  Matrix basis_;
  Matrix projected_;
};

}  // namespace vantage
