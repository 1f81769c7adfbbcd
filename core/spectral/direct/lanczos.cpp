#include "vantage/core/spectral/direct/lanczos.hpp"

#include <algorithm>

#include "vantage/core/base/random.hpp"
#include "vantage/core/linalg/kernels.hpp"

namespace vantage {

Lanczos::Lanczos(Apply apply, const Matrix& known, Index block, Index most)
    : apply_(std::move(apply)),
      length_(known.rows()),
      known_(known.cols()),
      block_(block),
      drawn_(known_),
      basis_(padded_width<double>(length_), std::min(known.rows(), known_ + most + block)) {
  basis_.leftCols(known_).setZero();
  basis_.topLeftCorner(length_, known_) = known;
  if (known_ + block > basis_.cols()) return;
  Matrix start(basis_.rows(), block);
  for (auto column : start.colwise()) column = fresh_vector();
  const Vector lengths = start.colwise().norm();
  append(std::move(start), known_, lengths);
}

Vector Lanczos::fresh_vector() {
  const std::uint64_t key = scramble(++drawn_);
  return Vector::NullaryExpr(
      basis_.rows(), [&](Index i) { return i < length_ ? probe_value(scramble(key + i), 0) : 0; });
}

// BLAS would copy the whole basis for each of these thin products.
void Lanczos::add_combination(Matrix& block, Index first, const Matrix& coefficients) const {
  constexpr Index kStreams = 16;  // as many vectors as the processor fetches ahead at once
  const Index length = basis_.rows();
  for (Index k = 0; k < coefficients.rows(); k += kStreams) {
    kernels::in<double>().multiply(
        block.cols(),
        {&coefficients(k, 0), coefficients.rows(), std::min(kStreams, coefficients.rows() - k)},
        {&basis_(0, first + k), length, length}, {block.data(), length, length}, true);
  }
}

Matrix Lanczos::project_out(Matrix& block, Index first, Index count) const {
  Matrix along(count, block.cols());
  if (count == 0) return along;
  for (Index k = 0; k < block.cols(); k += 4) {
    kernels::chosen().dot_rows_four_times(
        count, {&basis_(0, first), basis_.rows(), basis_.rows()},
        {&block(0, k), &block(0, k + 1), &block(0, k + 2), &block(0, k + 3)},
        {&along(0, k), &along(0, k + 1), &along(0, k + 2), &along(0, k + 3)});
  }
  add_combination(block, first, -along);
  return along;
}

Matrix Lanczos::append(Matrix block, Index used, const Vector& lengths) {
  constexpr double kCancelled =
      1e-2;  // a vector that shrinks to this fraction is orthogonalised again
  constexpr double kExhausted =
      1e-13;  // and at this fraction of its first length it is rounding error
  const Vector before = block.colwise().norm();
  project_out(block, 0, used);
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
    apply_(block.topRows(length_));
    const Vector lengths = block.colwise().norm();
    const Index recent = std::min(2 * block_, size_ + block_);
    const Matrix along = project_out(block, used - recent, recent);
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

Matrix Lanczos::vectors(const Ritz& ritz) const {
  const Index length = basis_.rows();
  Matrix combined(length, ritz.values.size());
  kernels::in<double>().multiply(combined.cols(), {ritz.coefficients.data(), size_, size_},
                                 {&basis_(0, known_), length, length},
                                 {combined.data(), length, length}, false);
  return combined.topRows(length_);
}

}  // namespace vantage
