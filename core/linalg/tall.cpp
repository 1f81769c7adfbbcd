#include "vantage/core/linalg/tall.hpp"

#include "vantage/core/linalg/kernels.hpp"

namespace vantage {

namespace {

/// Columns of a small matrix that stay in the first-level cache while a tile of rows passes.
constexpr Index kPanelColumns = 32;

}  // namespace

double mean_over_ranks(const Communicator& comm, const Vector& values) {
  return comm.sum(values.sum()) / static_cast<double>(comm.sum(values.size()));
}

/// Only the form's upper triangle is multiplied, with twice its entries off the diagonal.
Vector quadratic_forms(const RowMatrix& rows, const Matrix& form) {
  const Index width = form.cols();
  Matrix upper = (form + form.transpose()).triangularView<Eigen::StrictlyUpper>();
  upper.diagonal() = form.diagonal();
  std::vector<Block<double>> panels;
  for (Index j = 0; j < width; j += kPanelColumns) {
    const Index end = std::min(width, j + kPanelColumns);
    panels.emplace_back(Matrix(upper.block(0, j, end, end - j)));
  }
  Vector forms(rows.rows());
  const auto dot_rows = kernels::chosen().dot_rows;
  Block<double> tile(std::min(rows.rows(), kTileRows), width);
  for_each_tile(rows.rows(), [&](Index begin, Index end) {
    for (Index j = 0; j < width; j += kPanelColumns) {
      kernels::in<double>().multiply(
          end - begin,
          view_of(rows).from_row(begin).first_columns(std::min(width, j + kPanelColumns)),
          panels[j / kPanelColumns].view(), tile.view().from_column(j), false);
    }
    for (Index i = begin; i < end; ++i)
      dot_rows(1, view_of(rows).from_row(i), tile.view().row(i - begin), &forms[i]);
  });
  return forms;
}

RowMatrix tall_product(const RowMatrix& rows, const Matrix& right) {
  const Index width = right.cols();
  std::vector<Block<double>> panels;
  for (Index j = 0; j < width; j += kPanelColumns)
    panels.emplace_back(Matrix(right.middleCols(j, std::min(kPanelColumns, width - j))));
  RowMatrix product(rows.rows(), width);
  Block<double> tile(std::min(rows.rows(), kTileRows), width);
  for_each_tile(rows.rows(), [&](Index begin, Index end) {
    for (Index j = 0; j < width; j += kPanelColumns) {
      kernels::in<double>().multiply(end - begin, view_of(rows).from_row(begin),
                                     panels[j / kPanelColumns].view(), tile.view().from_column(j),
                                     false);
    }
    for (Index i = begin; i < end; ++i)
      std::copy_n(tile.view().row(i - begin), width, product.row(i).data());
  });
  return product;
}

Matrix summed_product(const Communicator& comm, const RowMatrix& left, const RowMatrix& rows) {
  Matrix product = left * rows;
  comm.sum_each(entries(product));
  return product;
}

Vector column_squares(const RowMatrix& rows, const Vector& weights) {
  Vector sums = Vector::Zero(rows.cols());
  for (Index i = 0; i < rows.rows(); ++i) sums += weights[i] * rows.row(i).cwiseAbs2().transpose();
  return sums;
}

Vector row_products(const RowMatrix& rows, const Vector& x) {
  Vector products(rows.rows());
  kernels::chosen().dot_rows(rows.rows(), view_of(rows), x.data(), products.data());
  return products;
}

std::pair<Vector, Vector> row_products(const RowMatrix& rows, const Vector& x, const Vector& y) {
  std::pair products{Vector(rows.rows()), Vector(rows.rows())};
  kernels::chosen().dot_rows_twice(rows.rows(), view_of(rows), {x.data(), y.data()},
                                   {products.first.data(), products.second.data()});
  return products;
}

Vector weighted_squares(const RowMatrix& rows, const Vector& weights) {
  Vector sums(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i) sums[i] = rows.row(i).cwiseAbs2().dot(weights);
  return sums;
}

Matrix weighted_gram(const Communicator& comm, const RowMatrix& rows, const Vector& weights) {
  const Index width = rows.cols();
  Block<double> scaled(std::min(rows.rows(), kTileRows), width);
  GramSum sum(width, scaled.width(), true);
  for_each_tile(rows.rows(), [&](Index begin, Index end) {
    if (weights.segment(begin, end - begin).isZero(0)) return;
    for (Index i = begin; i < end; ++i) {
      Eigen::Map<Eigen::RowVectorXd> out(scaled.view().row(i - begin), scaled.width());
      out.head(width) = weights[i] * rows.row(i);
      out.tail(scaled.width() - width).setZero();
    }
    sum.add<double>(end - begin, view_of(rows).from_row(begin), scaled.view());
  });
  return sum.total(comm);
}

template <class T>
void GramSum::add(Index rows, View<const T> a, View<const T> b) {
  kernels::in<T>().add_gram(rows, a, b, {sum_.data(), sum_.cols(), sum_.cols()}, symmetric_);
}
template void GramSum::add(Index, View<const float>, View<const float>);
template void GramSum::add(Index, View<const double>, View<const double>);

Matrix GramSum::total(const Communicator& comm) {
  comm.sum_each(entries(sum_));
  if (symmetric_) return sum_.leftCols(sum_.rows()).selfadjointView<Eigen::Upper>();
  return sum_;
}

}  // namespace vantage
