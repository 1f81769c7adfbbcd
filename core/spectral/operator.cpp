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

  constexpr double kMinScale = 1e-200;  // so that its reciprocal and products stay in range
  if (!normalized && result.scale > kMinScale && result.scale < 1 / kMinScale) {
    op.weights = {std::shared_ptr<void>(), &w};
    op.unit = 1 / result.scale;
    return result;
  }
  const auto scaled = std::make_shared<SparseMatrix>(w);
  for (Index i = 0; i < owned; ++i) {
    for (Index e = w.starts[i]; e < w.starts[i + 1]; ++e)
      scaled->values[e] /=
          normalized ? op.null_vector[i] * op.null_vector[w.columns[e]] : result.scale;
  }
  op.weights = scaled;
  return result;
}

kernels::SparseStep<double> product_step(const Operator& op, View<double> x) {
  auto step = product_step(*op.weights, op.weights->values.data(), x);
  step.factor = -op.unit;
  step.diagonal = op.diagonal.data();
  return step;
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
