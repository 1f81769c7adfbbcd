#include "vantage/core/spectral/operator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/random.hpp"

namespace vantage {

ScaledLaplacian laplacian_of(const Graph& graph, Laplacian kind) {
  const SparseMatrix& w = graph.weights;
  const Index owned = w.rows.owned();
  std::vector<double> degrees(owned);
  for (Index i = 0; i < owned; ++i) {
    degrees[i] =
        std::accumulate(w.values.begin() + w.starts[i], w.values.begin() + w.starts[i + 1], 0.0);
  }
  w.halo.extend(degrees);
  const bool normalized = kind == Laplacian::normalized;

  ScaledLaplacian result;
  const double largest = w.comm().max(degrees.empty() ? 0 : std::ranges::max(degrees));
  if (!normalized && largest > 0) result.scale = largest;
  Operator& op = result.scaled;
  op.null_vector.assign(degrees.size(), 1.0);
  op.diagonal.assign(degrees.size(), 0.0);
  for (std::size_t i = 0; i < degrees.size(); ++i) {
    if (degrees[i] == 0) continue;
    op.diagonal[i] = normalized ? 1 : degrees[i] / result.scale;
    if (normalized) op.null_vector[i] = std::sqrt(degrees[i]);
  }
  op.keys.resize(owned);
  std::ranges::transform(graph.nodes.positions, op.keys.begin(), scramble);
  w.halo.extend(op.keys);

  SparseMatrix& l = op.matrix;
  l = {w.rows,
       w.halo,
       Buffer<Index>(owned + 1),
       Buffer<Local>(w.values.size() + owned),
       Buffer<double>(w.values.size() + owned),
       w.tile_reads_ghosts};
  Index at = 0;
  for (Local i = 0; i < owned; ++i) {
    l.starts[i] = at;
    l.columns[at] = i;
    l.values[at++] = op.diagonal[i];
    for (Index e = w.starts[i]; e < w.starts[i + 1]; ++e) {
      const Local j = w.columns[e];
      l.columns[at] = j;
      l.values[at++] =
          -w.values[e] / (normalized ? op.null_vector[i] * op.null_vector[j] : result.scale);
    }
  }
  l.starts[owned] = at;
  return result;
}

double typical_diagonal(const Operator& op) {
  std::array<double, 2> sums{};
  for (Index i = 0; i < op.owned(); ++i) {
    if (op.diagonal[i] <= 0) continue;
    sums[0] += std::log(op.diagonal[i]);
    sums[1] += 1;
  }
  op.comm().sum_each(sums);
  return std::exp(sums[0] / std::max(sums[1], 1.0));
}

}  // namespace vantage
