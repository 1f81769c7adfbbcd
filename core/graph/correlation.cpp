#include "vantage/core/graph/correlation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace vantage {

Buffer<Edge> correlation_distances(const Communicator& comm, const RowMatrix& series,
                                   Index neighbors) {
  constexpr Index kBlock = 128;  // the same blocks at any number of ranks give the same digits
  const Index nodes = series.cols();
  Matrix standard = series;
  for (auto column : standard.colwise()) {
    const auto gaps = column.array().isNaN();
    const double mean = gaps.select(0, column).sum() /
                        static_cast<double>(std::max<Index>(1, column.size() - gaps.count()));
    column = gaps.select(0, column.array() - mean).eval();
    column.stableNormalize();
  }
  neighbors = std::min(neighbors, nodes - 1);
  Buffer<Edge> edges;
  std::vector<Index> order(nodes);
  for (Index first = kBlock * comm.rank(); first < nodes; first += kBlock * comm.size()) {
    Matrix correlations =
        standard.transpose() * standard.middleCols(first, std::min(kBlock, nodes - first));
    for (Index k = 0; k < correlations.cols(); ++k) {
      auto with = correlations.col(k);
      with[first + k] = -HUGE_VAL;
      std::iota(order.begin(), order.end(), 0);
      std::ranges::partial_sort(order, order.begin() + neighbors, {},
                                [&](Index j) { return std::pair(-with[j], j); });
      for (Index n = 0; n < neighbors; ++n)
        edges.push_back({first + k, order[n], std::sqrt(std::max(0.0, 2 - 2 * with[order[n]]))});
    }
  }
  return edges;
}

}  // namespace vantage
