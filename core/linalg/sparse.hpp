#pragma once

#include <functional>

#include "vantage/core/linalg/fresh_columns.hpp"
#include "vantage/core/parallel/halo.hpp"

namespace vantage {

/// A sparse matrix whose rows are spread over the ranks, in compressed rows. Its column indices are
/// local to `halo`, whose layout is that of the vectors which it multiplies.
struct SparseMatrix {
  Layout rows;
  Halo halo;
  Buffer<Index> starts{0};
  Buffer<Local> columns;
  Buffer<double> values;
  std::vector<char> tile_reads_ghosts;  ///< for each tile of kTileRows rows
  FreshColumns fresh = {};

  const Communicator& comm() const { return rows.comm(); }
  /// Entries on all ranks. Collective.
  Index total_entries() const { return comm().sum(count_of(values)); }
};

/// Builds a SparseMatrix row by row from global column indices.
class SparseBuilder {
 public:
  SparseBuilder(Layout rows, Layout columns, Index expected_entries);

  void add(Index column, double value) {
    if (column >= first_column_ && column < end_column_) {
      matrix_.columns.push_back(static_cast<Local>(column - first_column_));
    } else {
      remote_.emplace_back(column, count_of(matrix_.columns));
      matrix_.columns.push_back(0);
    }
    matrix_.values.push_back(value);
  }
  void end_row() { matrix_.starts.push_back(count_of(matrix_.columns)); }
  /// Collective.
  SparseMatrix finish();

 private:
  SparseMatrix matrix_;
  Layout columns_;
  Index first_column_;
  Index end_column_;
  std::vector<std::pair<Index, Index>> remote_;  ///< column and entry, until ghosts are numbered
};

/// Collective.
SparseMatrix transposed(const SparseMatrix& matrix);

/// (factor left + diag(diagonal)) right. Collective.
SparseMatrix sparse_product(const SparseMatrix& left, const SparseMatrix& right, double factor = 1,
                            std::span<const double> diagonal = {});

/// The whole matrix, dense, on every rank: for small matrices only. Collective.
Matrix gather_dense(const SparseMatrix& matrix);

/// Refreshes the ghost rows of x and calls work(begin, end) for each tile of the matrix's rows.
/// Tiles that read no ghost run while the messages travel. Collective.
template <class T>
void sweep_tiles(const SparseMatrix& matrix, View<T> x,
                 const std::function<void(Index, Index)>& work) {
  const auto run = [&](char ghosts) {
    for (Index t = 0; t < count_of(matrix.tile_reads_ghosts); ++t) {
      if (matrix.tile_reads_ghosts[t] != ghosts) continue;
      work(t * kTileRows, std::min(matrix.rows.owned(), (t + 1) * kTileRows));
    }
  };
  constexpr Index kBytes = sizeof(T);
  matrix.halo.update(reinterpret_cast<std::byte*>(x.data), x.width * kBytes, x.stride * kBytes,
                     [&] { run(0); });
  run(1);
}

}  // namespace vantage
