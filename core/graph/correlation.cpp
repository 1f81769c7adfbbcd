#include "vantage/core/graph/correlation.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// A row of unit length for each node: its variables one after another, each in its own deviations.
RowMatrix unit_series(const std::vector<const RowMatrix*>& series) {
  Index length = 0;
  for (const RowMatrix* values : series) length += values->rows();
  RowMatrix rows(series.front()->cols(), length);
  for (Index i = 0; i < rows.rows(); ++i) {
    Vector joined(length);
    Index start = 0;
    for (const RowMatrix* values : series) {
      Eigen::ArrayXd own = values->col(i);
      const Eigen::ArrayX<bool> gaps = own.isNaN();
      const auto count = static_cast<double>(std::max<Index>(1, own.size() - gaps.count()));
      own = gaps.select(0, own - gaps.select(0, own).sum() / count).eval();
      joined.segment(std::exchange(start, start + own.size()), own.size()) =
          std::sqrt(count) * own.matrix().stableNormalized();
    }
    rows.row(i) = joined.stableNormalized();
  }
  return rows;
}

}  // namespace

/// Each rank's rows go to all the others a block at a time.
Buffer<Edge> correlation_distances(const Communicator& comm,
                                   const std::vector<const RowMatrix*>& series, Index neighbors) {
  constexpr Index kBlock = 256;
  const RowMatrix rows = unit_series(series);
  const auto counts = comm.gather_one(rows.rows());
  const Index begin = comm.sum_before(rows.rows());
  using Match = std::pair<double, Index>;  // minus a correlation, and a position
  std::vector<std::vector<Match>> best(rows.rows());
  for (Index from = 0, position = 0; from < comm.size(); ++from) {
    for (Index first = 0; first < counts[from]; first += kBlock) {
      Matrix block(rows.cols(), std::min(kBlock, counts[from] - first));
      if (from == comm.rank()) block = rows.middleRows(first, block.cols()).transpose();
      comm.broadcast(entries(block), static_cast<int>(from));
      const RowMatrix correlations = tall_product(rows, block);
      for (Index i = 0; i < rows.rows(); ++i) {
        for (Index k = 0; k < block.cols(); ++k) {
          const Match match{-correlations(i, k), position + k};
          if (match.second == begin + i ||
              (count_of(best[i]) == neighbors && match > best[i].back()))
            continue;
          best[i].insert(std::ranges::upper_bound(best[i], match), match);
          if (count_of(best[i]) > neighbors) best[i].pop_back();
        }
      }
      position += block.cols();
    }
  }
  Buffer<Edge> edges;
  for (Index i = 0; i < rows.rows(); ++i) {
    for (const auto& [against, other] : best[i])
      edges.push_back({begin + i, other, std::sqrt(std::max(0.0, 2 + 2 * against))});
  }
  return edges;
}

}  // namespace vantage
