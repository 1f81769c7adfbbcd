#include "vantage/core/linalg/dense.hpp"

#include <fmt/core.h>

#include <cmath>
#include <complex>
#include <stdexcept>

#include "vantage/core/base/numbers.hpp"

// NOLINTBEGIN: the names are LAPACK's.
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <lapack.h>
extern "C" void openblas_set_num_threads(int);
// NOLINTEND

namespace vantage {

namespace {

/// A size as LAPACK takes it.
int lapack_size(Index size) {
  if (size > std::numeric_limits<int>::max())
    throw std::length_error(
        fmt::format("a dense matrix needs {} entries of LAPACK's, over its limit of 2^31", size));
  return static_cast<int>(size);
}

void require_success(std::string_view routine, int info) {
  if (info != 0)
    throw std::runtime_error(fmt::format("LAPACK's {} failed with status {}", routine, info));
}

/// Householder QR in place; returns the reflectors' scales.
Vector factor_qr(Matrix& a) {
  const int rows = lapack_size(a.rows());
  const int columns = lapack_size(a.cols());
  const int length = lapack_size(64 * std::max<Index>(columns, 1));
  Vector scales(columns);
  Vector work(length);
  int info = 0;
  if (a.size() > 0)
    LAPACK_dgeqrf(&rows, &columns, a.data(), &rows, scales.data(), work.data(), &length, &info);
  require_success("dgeqrf", info);
  return scales;
}

/// `job` is LAPACK's: V with the vectors, N without.
Eigenpairs solve_symmetric(const char* job, Matrix matrix) {
  const int n = lapack_size(matrix.rows());
  Vector values(n);
  if (n == 0) return {values, matrix};
  const int length = eigenpairs_workspace(n);
  const int integer_length = 3 + 5 * n;
  Vector work(length);
  std::vector<int> integer_work(integer_length);
  int info = 0;
  LAPACK_dsyevd(job, "L", &n, matrix.data(), &n, values.data(), work.data(), &length,
                integer_work.data(), &integer_length, &info);
  require_success("dsyevd", info);
  if (!values.allFinite()) throw std::runtime_error("a matrix has eigenvalues that are not finite");
  return {std::move(values), std::move(matrix)};
}

}  // namespace

int eigenpairs_workspace(Index order) { return lapack_size(1 + 70 * order + 2 * order * order); }

Eigenpairs symmetric_eigenpairs(Matrix matrix) { return solve_symmetric("V", std::move(matrix)); }

Vector symmetric_eigenvalues(Matrix matrix) {
  return solve_symmetric("N", std::move(matrix)).values;
}

SingularVectors left_singular_vectors(Matrix matrix) {
  const int rows = lapack_size(matrix.rows());
  const int columns = lapack_size(matrix.cols());
  const int count = std::min(rows, columns);
  SingularVectors found{Vector(count), Matrix(rows, count)};
  Matrix right(count, columns);
  std::vector<int> indices(8 * static_cast<std::size_t>(count));
  int info = 0;
  const auto call = [&](double* work, int size) {
    LAPACK_dgesdd("S", &rows, &columns, matrix.data(), &rows, found.values.data(),
                  found.vectors.data(), &rows, right.data(), &count, work, &size, indices.data(),
                  &info);
    require_success("dgesdd", info);
  };
  double needed = 0;
  call(&needed, -1);
  Vector work(static_cast<Index>(needed));
  call(work.data(), lapack_size(work.size()));
  return found;
}

std::optional<Cholesky> Cholesky::of(Matrix matrix) {
  const int n = lapack_size(matrix.rows());
  int info = 0;
  if (n > 0) LAPACK_dpotrf("L", &n, matrix.data(), &n, &info);
  require_success("dpotrf", std::min(info, 0));
  if (info != 0 || !matrix.diagonal().allFinite()) return std::nullopt;
  matrix.triangularView<Eigen::StrictlyUpper>().setZero();
  return Cholesky(std::move(matrix));
}

Cholesky Cholesky::of_nearly_definite(const Matrix& matrix) {
  if (auto factor = of(matrix)) return *std::move(factor);
  const double scale = positive_or(matrix.diagonal().maxCoeff());
  for (int exponent = -15; exponent <= 0; ++exponent) {
    Matrix raised = matrix;
    raised.diagonal().array() += scale * std::pow(10.0, exponent);
    if (auto factor = of(std::move(raised))) return *std::move(factor);
  }
  throw std::runtime_error("a covariance matrix is not positive definite");
}

std::optional<Cholesky> Cholesky::of_gram(Matrix a) {
  if (a.rows() < a.cols()) return std::nullopt;
  factor_qr(a);
  Matrix lower = a.topRows(a.cols()).transpose();
  lower.triangularView<Eigen::StrictlyUpper>().setZero();
  for (Index k = 0; k < lower.cols(); ++k) {
    if (lower(k, k) == 0 || !std::isfinite(lower(k, k))) return std::nullopt;
    if (lower(k, k) < 0) lower.col(k) *= -1;
  }
  return Cholesky(std::move(lower));
}

double Cholesky::log_determinant() const { return 2 * lower_.diagonal().array().log().sum(); }

Matrix Cholesky::inverse() const {
  const int n = lapack_size(lower_.rows());
  Matrix result = lower_;
  int info = 0;
  if (n > 0) LAPACK_dpotri("L", &n, result.data(), &n, &info);
  require_success("dpotri", info);
  return result.selfadjointView<Eigen::Lower>();
}

Matrix Cholesky::solve_lower(Matrix right) const {
  if (right.size() > 0) lower_.triangularView<Eigen::Lower>().solveInPlace(right);
  return right;
}

Matrix Cholesky::solve(Matrix right) const {
  right = solve_lower(std::move(right));
  if (right.size() > 0) lower_.transpose().triangularView<Eigen::Upper>().solveInPlace(right);
  return right;
}

Matrix orthonormalizer(Matrix gram, double threshold) {
  const int n = lapack_size(gram.rows());
  if (n == 0 || !(gram.diagonal().maxCoeff() > threshold)) return {n, 0};
  std::vector<int> pivots(n);
  Vector work(2 * n);
  int rank = 0;
  int info = 0;
  LAPACK_dpstrf("U", &n, gram.data(), &n, pivots.data(), &rank, &threshold, work.data(), &info);
  require_success("dpstrf", std::min(info, 0));  // above 0 it only says that the rank is not full
  LAPACK_dtrtri("U", "N", &rank, gram.data(), &n, &info);
  require_success("dtrtri", info);
  Matrix transform = Matrix::Zero(n, rank);
  for (int i = 0; i < rank; ++i) {
    transform.row(pivots[i] - 1).tail(rank - i) = gram.row(i).segment(i, rank - i);
  }
  return transform;
}

Matrix orthonormal_columns(Matrix matrix) {
  if (matrix.cols() > matrix.rows())
    throw std::invalid_argument("more orthonormal columns than rows");
  if (matrix.size() == 0) return matrix;
  const int rows = lapack_size(matrix.rows());
  const int columns = lapack_size(matrix.cols());
  const Vector scales = factor_qr(matrix);
  const Vector diagonal = matrix.diagonal();
  const int length = lapack_size(64 * std::max<Index>(columns, 1));
  Vector work(length);
  int info = 0;
  LAPACK_dorgqr(&rows, &columns, &columns, matrix.data(), &rows, scales.data(), work.data(),
                &length, &info);
  require_success("dorgqr", info);
  for (Index k = 0; k < columns; ++k) {
    if (diagonal[k] < 0) matrix.col(k) *= -1;
  }
  return matrix;
}

void use_one_blas_thread() { openblas_set_num_threads(1); }

}  // namespace vantage
