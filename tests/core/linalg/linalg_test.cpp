#include <catch2/catch.hpp>

#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/kernels.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

template <class T>
Matrix matrix_in(const Block<T>& block, Index rows, Index columns) {
  return Matrix::NullaryExpr(
      rows, columns, [&](Index i, Index j) { return static_cast<double>(block.view().row(i)[j]); });
}

/// Compares the kernels of one precision with Eigen.
template <class T>
void check_block_kernels(const kernels::Table& table, Index rows, Index width, double tolerance) {
  const auto& kernel = std::get<kernels::Precision<T>>(table.precisions);
  RandomStream random(static_cast<std::uint64_t>(rows), Purpose::signal);
  const Matrix x = random_matrix(random, rows, width);
  const Matrix y = random_matrix(random, rows, width);
  const Matrix square_matrix = random_matrix(random, width, width);
  const Block<T> xs(x);
  const Block<T> ys(y);

  Block<T> out(y);
  kernel.multiply(rows, xs.view(), Block<T>(square_matrix).view(), out.view(), true);
  CHECK(matrix_in(out, rows, width).isApprox(y + x * square_matrix, tolerance));

  Block<double> gram(Matrix::Zero(width, width));
  kernel.add_gram(rows, xs.view(), ys.view(), gram.view(), false);
  CHECK(matrix_in(gram, width, width).isApprox(x.transpose() * y, tolerance));

  Block<double> wide(y);
  kernel.widen(rows, xs.view(), wide.view(), true);
  kernel.narrow(rows, wide.view(), out.view(), false);
  CHECK(matrix_in(out, rows, width).isApprox(x + y, tolerance));

  const Vector values = random_matrix(random, width, 1);
  const Matrix residual = y - x * values.asDiagonal();
  Vector squares = Vector::Zero(width);
  kernel.eigen_residual(rows, Block<double>(y).view(), Block<double>(x).view(), values.data(),
                        out.view(), squares.data());
  CHECK(matrix_in(out, rows, width).isApprox(residual, tolerance));
  CHECK(squares.isApprox(residual.colwise().squaredNorm().transpose(), tolerance));

  Matrix sparse = Matrix::Zero(rows, rows);
  std::vector<Index> starts{0};
  std::vector<Local> columns;
  std::vector<T> weights;
  for (Index i = 0; i < rows; ++i) {
    for (Index left = random.below(7); left > 0; --left) {
      columns.push_back(static_cast<Local>(random.below(rows)));
      weights.push_back(static_cast<T>(random.normal()));
      sparse(i, columns.back()) += static_cast<double>(weights.back());
    }
    starts.push_back(count_of(columns));
  }
  const std::vector<T> twos(rows, 2);
  const FreshColumns fresh(starts, columns, rows);
  kernel.sparse_step({.starts = starts.data(),
                      .columns = columns.data(),
                      .values = weights.data(),
                      .x = xs.view(),
                      .b = ys.view(),
                      .factor = -1,
                      .diagonal = twos.data(),
                      .shift = 0.5,
                      .product = 2,
                      .offset = -1,
                      .keep = 3,
                      .fresh = &fresh},
                     0, rows, out.view());
  CHECK(matrix_in(out, rows, width).isApprox(6 * x - 2 * sparse * x - y, tolerance));
  kernel.sparse_step({.starts = starts.data(),
                      .columns = columns.data(),
                      .values = weights.data(),
                      .x = xs.view(),
                      .diagonal = twos.data(),
                      .row_scale = twos.data(),
                      .column_scale = twos.data()},
                     0, rows, out.view());
  CHECK(matrix_in(out, rows, width).isApprox(4 * sparse * x + 8 * x, tolerance));
}

void check_row_kernels(const kernels::Table& table, Index rows, Index width) {
  RandomStream random(static_cast<std::uint64_t>(width), Purpose::signal);
  const RowMatrix a = random_matrix(random, rows, width);
  const RowMatrix b = random_matrix(random, 19, width);
  Vector a_sums = Vector::Zero(rows);
  Vector b_sums = Vector::Zero(19);
  table.add_absolute_products(rows, view_of(a), a_sums.data(), 19, view_of(b), b_sums.data());
  const Matrix products = a * b.transpose();
  CHECK(a_sums.isApprox(products.cwiseAbs().rowwise().sum()));
  CHECK(b_sums.isApprox(products.cwiseAbs().colwise().sum().transpose()));
  table.dot_rows(rows, view_of(a), b.data(), a_sums.data());
  CHECK(a_sums.isApprox(products.col(0)));

  RowMatrix sums = b;
  table.add_triangular(width, 2, -3, {b.row(2).data(), b.row(3).data()},
                       {sums.row(0).data(), sums.row(1).data()});
  CHECK(sums.row(0).isApprox(b.row(0) + 2 * b.row(2)));
  CHECK(sums.row(1).isApprox(b.row(1) - 3 * b.row(2) + 2 * b.row(3)));
  CHECK(sums.bottomRows(17) == b.bottomRows(17));
}

}  // namespace

TEST_CASE("the kernels of every instruction set that this processor has agree with Eigen") {
  const auto tables = kernels::all_supported();
  CHECK(std::ranges::any_of(tables, [](const kernels::Table* table) {
    return std::string_view(table->instruction_set) == kernels::chosen().instruction_set;
  }));
  for (const kernels::Table* table : tables) {
    for (const Index rows : {1, 7, 131}) {
      for (const Index width : {16, 48, 80}) {
        CAPTURE(table->instruction_set, rows, width);
        check_block_kernels<float>(*table, rows, width, 1e-5);
        check_block_kernels<double>(*table, rows, width, 1e-12);
        check_row_kernels(*table, rows, width - 13);
      }
    }
  }
}

TEST_CASE("a matrix whose workspace LAPACK cannot count is refused, and so is one with a NaN") {
  CHECK(eigenpairs_workspace(32'000) >= 1 + 6 * 32'000 + 2.0 * 32'000 * 32'000);  // dsyevd's least
  CHECK_THROWS_AS(eigenpairs_workspace(32'768), std::length_error);
  CHECK_THROWS(symmetric_eigenpairs(Matrix::Constant(40, 40, std::nan(""))));
}

}  // namespace vantage
