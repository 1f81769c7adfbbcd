#include "vantage/core/spectral/direct/lanczos.hpp"

#include <algorithm>

#include "vantage/core/base/random.hpp"

namespace vantage {

Lanczos::Lanczos(Apply apply, const Matrix& known, Index block, Index most)
    : apply_(std::move(apply)),
      known_(known.cols()),
      block_(block),
      drawn_(known_),
      basis_(known.rows(), std::min(known.rows(), known_ + most + block)) {
  basis_.leftCols(known_) = known;
  if (known_ + block > basis_.cols()) return;
  Matrix start(known.rows(), block);
  for (auto column : start.colwise()) column = fresh_vector();
  const Vector lengths = start.colwise().norm();
  append(std::move(start), known_, lengths);
}

Vector Lanczos::fresh_vector() {
  const std::uint64_t key = scramble(++drawn_);
  return Vector::NullaryExpr(basis_.rows(),
                             [key](Index i) { return probe_value(scramble(key + i), 0); });
}

Matrix Lanczos::append(Matrix block, Index used, const Vector& lengths) {
  constexpr double kCancelled =
      1e-2;  // a vector that shrinks to this share is orthogonalised again
  constexpr double kExhausted =
      1e-13;  // and at this share of its first length it is rounding error
  const Vector before = block.colwise().norm();
  if (used > 0)
    block.noalias() -= basis_.leftCols(used) * Matrix(basis_.leftCols(used).transpose() * block);
  Matrix factor = Matrix::Zero(block_, block_);
  for (Index k = 0; k < block_; ++k) {
    Vector vector = block.col(k);
    for (Index j = 0; j < k; ++j) {
      factor(j, k) = basis_.col(used + j).dot(vector);
      vector -= factor(j, k) * basis_.col(used + j);
    }
    const bool exhausted = !(vector.norm() > kExhausted * lengths[k]);
    if (exhausted) vector = fresh_vector();
    const auto earlier = basis_.leftCols(used + k);
    for (double length = exhausted ? HUGE_VAL : before[k]; vector.norm() < kCancelled * length;) {
      length = vector.norm();
      vector -= earlier * Vector(earlier.transpose() * vector);
    }
    factor(k, k) = exhausted ? 0 : vector.norm();
    basis_.col(used + k) = vector.normalized();
  }
  return factor;
}

bool Lanczos::grow_to(Index size) {
  size = (size + block_ - 1) / block_ * block_;
  if (known_ + size + block_ > basis_.cols()) return false;
  projected_.conservativeResizeLike(Matrix::Zero(size + block_, size));
  for (; size_ < size; size_ += block_) {
    const Index used = known_ + size_ + block_;
    Matrix block = basis_.middleCols(used - block_, block_);
    apply_(block);
    const Vector lengths = block.colwise().norm();
    const Index recent = std::min(2 * block_, size_ + block_);
    const Matrix along = basis_.middleCols(used - recent, recent).transpose() * block;
    block.noalias() -= basis_.middleCols(used - recent, recent) * along;
    projected_.block(size_, size_, block_, block_) = along.bottomRows(block_);
    projected_.block(size_ + block_, size_, block_, block_) =
        append(std::move(block), used, lengths);
  }
  return true;
}

Lanczos::Ritz Lanczos::ritz(Index count) const {
  const auto pairs = symmetric_eigenpairs(projected_.topRows(size_));
  Ritz found{pairs.values.tail(count).reverse(), pairs.vectors.rightCols(count).rowwise().reverse(),
             0};
  const Vector residuals =
      (projected_.bottomRightCorner(block_, block_) * found.coefficients.bottomRows(block_))
          .colwise()
          .norm();
  found.residual = residuals.cwiseQuotient(found.values.cwiseAbs()).maxCoeff();
  return found;
}

}  // namespace vantage
