#pragma once

#include "vantage/core/graph/graph.hpp"
#include "vantage/core/linalg/kernels.hpp"
#include "vantage/core/linalg/sparse.hpp"

namespace vantage {

enum class Laplacian {
  combinatorial,  ///< D - W
  normalized,     ///< I - D^-½ W D^-½, with a zero row for an isolated node
};

/// A symmetric positive semi-definite matrix whose null space is spanned by one positive vector,
/// restricted to each connected component: a Laplacian, or a coarse version of one.
struct Operator {
  SparseMatrix matrix;
  std::vector<double> diagonal;     ///< with ghosts
  std::vector<double> null_vector;  ///< with ghosts
  /// With ghosts: a scrambled identity for each node that no partition changes. It settles ties and
  /// seeds start vectors.
  std::vector<std::uint64_t> keys;

  const Communicator& comm() const { return matrix.comm(); }
  Index owned() const { return matrix.rows.owned(); }
  Index total() const { return matrix.rows.total(); }
};

/// A Laplacian divided by its largest diagonal entry, `scale`, which is at most its norm.
struct ScaledLaplacian {
  Operator scaled;
  double scale = 1;
};

/// Collective.
ScaledLaplacian laplacian_of(const Graph& graph, Laplacian kind);

/// The geometric mean of the diagonal entries that are not 0. Collective.
double typical_diagonal(const Operator& op);

/// The kernel step y = A x, given A's values in the precision of x.
template <class T>
kernels::SparseStep<T> product_step(const SparseMatrix& matrix, const T* values, View<T> x) {
  return {.starts = matrix.starts.data(),
          .columns = matrix.columns.data(),
          .values = values,
          .x = x,
          .square = matrix.rows.total() == matrix.halo.layout().total()};
}

/// Computes all rows of a step into y. `x` is the step's own, whose ghosts are refreshed.
/// Collective.
template <class T>
void run_step(const SparseMatrix& matrix, const kernels::SparseStep<T>& step, View<T> x,
              View<T> y) {
  const auto kernel = kernels::in<T>().sparse_step;
  sweep_tiles(matrix, x,
              [&](Index begin, Index end) { kernel(step, begin, end, y.from_row(begin)); });
}

}  // namespace vantage
