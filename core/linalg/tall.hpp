#pragma once

#include <algorithm>

#include "vantage/core/linalg/block.hpp"
#include "vantage/core/parallel/communicator.hpp"

/// Products of matrices that have one row per node with small ones. A row's result does not depend
/// on the rows beside it, so it is the same in any partition.

namespace vantage {

/// Calls work(begin, end) for each tile of `rows` rows.
template <class Work>
void for_each_tile(Index rows, const Work& work) {
  for (Index begin = 0; begin < rows; begin += kTileRows) {
    work(begin, std::min(rows, begin + kTileRows));
  }
}

/// The mean of all ranks' values. Collective.
double mean_over_ranks(const Communicator& comm, const Vector& values);

/// u_iᵀ form u_i for each row u_i. The form is symmetric.
Vector quadratic_forms(const RowMatrix& rows, const Matrix& form);

/// u_i · x for each row u_i.
Vector row_products(const RowMatrix& rows, const Vector& x);

/// The same for two vectors in one pass.
std::pair<Vector, Vector> row_products(const RowMatrix& rows, const Vector& x, const Vector& y);

/// Σ_k weights_k u_ik² for each row u_i.
Vector weighted_squares(const RowMatrix& rows, const Vector& weights);

/// Σ_i weights_i u_ik² for each column k.
Vector column_squares(const RowMatrix& rows, const Vector& weights);

/// rows × right.
RowMatrix tall_product(const RowMatrix& rows, const Matrix& right);

/// left × rows, where `left` has a column for each of this rank's rows, summed over the ranks.
/// Collective.
Matrix summed_product(const Communicator& comm, const RowMatrix& left, const RowMatrix& rows);

/// Σ_i weights_i u_i u_iᵀ over the rows of all ranks. Collective.
Matrix weighted_gram(const Communicator& comm, const RowMatrix& rows, const Vector& weights);

/// Sums aᵀ b tile by tile, then over the ranks.
class GramSum {
 public:
  GramSum(Index rows, Index columns, bool symmetric = false)
      : sum_(RowMatrix::Zero(rows, columns)), symmetric_(symmetric) {}

  template <class T>
  void add(Index rows, View<const T> a, View<const T> b);
  /// Collective.
  Matrix total(const Communicator& comm);

 private:
  RowMatrix sum_;
  bool symmetric_;
};

/// aᵀ b over the rows of all ranks, of which this one has `rows`. Collective.
template <class T>
Matrix inner_products(const Communicator& comm, Index rows, View<const T> a, View<const T> b) {
  GramSum sum(a.width, b.width);
  for_each_tile(rows, [&](Index begin, Index end) {
    sum.add<T>(end - begin, a.from_row(begin), b.from_row(begin));
  });
  return sum.total(comm);
}

}  // namespace vantage
