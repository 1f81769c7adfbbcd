#pragma once

#include <optional>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// Ascending eigenvalues, with orthonormal eigenvectors as columns.
struct Eigenpairs {
  Vector values;
  Matrix vectors;
};

/// All eigenpairs of a symmetric matrix, of which the lower triangle is read.
Eigenpairs symmetric_eigenpairs(Matrix matrix);

/// Its eigenvalues alone, ascending.
Vector symmetric_eigenvalues(Matrix matrix);

/// The doubles that symmetric_eigenpairs works in. From an order of about 32,750 LAPACK cannot
/// count them, and this throws std::length_error.
int eigenpairs_workspace(Index order);

/// Descending singular values, with the left singular vectors as columns.
struct SingularVectors {
  Vector values;
  Matrix vectors;
};

/// As many as the matrix has rows or columns, whichever are fewer.
SingularVectors left_singular_vectors(Matrix matrix);

/// The factorisation L Lᵀ of a positive definite matrix.
class Cholesky {
 public:
  /// Reads the lower triangle. Empty if the matrix is not numerically positive definite.
  static std::optional<Cholesky> of(Matrix matrix);
  /// The same for a matrix that is positive semi-definite in exact arithmetic: its diagonal is
  /// raised by as little as rounding makes necessary.
  static Cholesky of_nearly_definite(const Matrix& matrix);
  /// Factorises aᵀ a by QR, without squaring its condition number. Empty if a has dependent
  /// columns.
  static std::optional<Cholesky> of_gram(Matrix a);

  const Matrix& lower() const { return lower_; }
  double log_determinant() const;
  Matrix inverse() const;
  Matrix solve(Matrix right) const;
  /// L⁻¹ right.
  Matrix solve_lower(Matrix right) const;

 private:
  explicit Cholesky(Matrix lower) : lower_(std::move(lower)) {}
  Matrix lower_;
};

/// T with Tᵀ gram T = I, over as many directions as have a squared length above `threshold`.
Matrix orthonormalizer(Matrix gram, double threshold);

/// The Q of a QR factorisation whose R has a non-negative diagonal.
Matrix orthonormal_columns(Matrix matrix);

/// Keeps OpenBLAS to one thread, since every core has its own rank.
void use_one_blas_thread();

}  // namespace vantage
