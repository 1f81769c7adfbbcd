#pragma once

#include <memory>

#include "vantage/core/graph/graph.hpp"
#include "vantage/core/linalg/kernels.hpp"
#include "vantage/core/linalg/sparse.hpp"

namespace vantage {

enum class Laplacian {
  combinatorial,  ///< D - W
  normalized,     ///< I - D^-½ W D^-½, with a zero row for an isolated node
};

/// A symmetric positive semi-definite matrix whose null space is spanned by one positive vector,
/// restricted to each connected component: a Laplacian, or a coarse version of one. It is
/// diag(diagonal) - unit weights.
struct Operator {
  /// With nothing on the diagonal. They may be a graph's own, which must then outlive this.
  std::shared_ptr<const SparseMatrix> weights;
  double unit = 1;
  std::vector<double> diagonal;     ///< with ghosts
  std::vector<double> null_vector;  ///< with ghosts
  /// The matrix times that vector, if a diagonal has been added to it; otherwise empty.
  std::vector<double> leak;
  /// With ghosts: a scrambled identity for each node that no partition changes. It settles ties and
  /// seeds start vectors.
  std::vector<std::uint64_t> keys;

  const Layout& layout() const { return weights->rows; }
  const Halo& halo() const { return weights->halo; }
  const Communicator& comm() const { return layout().comm(); }
  Index owned() const { return layout().owned(); }
  Index total() const { return layout().total(); }
  /// On all ranks, with the diagonal. Collective.
  Index entries() const { return weights->total_entries() + total(); }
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

/// The kernel step y = A x, given A's values in the precision T.
template <class T>
kernels::SparseStep<T> product_step(const SparseMatrix& matrix, const T* values, View<T> x) {
  return {.starts = matrix.starts.data(),
          .columns = matrix.columns.data(),
          .values = values,
          .x = x,
          .fresh = &matrix.fresh};
}

/// The same for an operator, in double precision.
kernels::SparseStep<double> product_step(const Operator& op, View<double> x);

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
