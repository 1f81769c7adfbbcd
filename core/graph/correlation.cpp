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

/// The nodes that correlate most with one.
class BestMatches {
 public:
  void offer(Index other, double correlation, Index most) {
    const Match match{-correlation, other};
    if (count_of(best_) == most && match > best_.back()) return;
    best_.insert(std::ranges::upper_bound(best_, match), match);
    if (count_of(best_) > most) best_.pop_back();
  }
  void add_edges(Index from, Buffer<Edge>& edges) const {
    for (const auto& [against, other] : best_)
      edges.push_back({from, other, std::sqrt(std::max(0.0, 2 + 2 * against))});
  }

 private:
  using Match = std::pair<double, Index>;  ///< minus a correlation, and a position
  std::vector<Match> best_;
};

}  // namespace

/// Each rank's rows go to all the others a block at a time.
Buffer<Edge> correlation_distances(const Communicator& comm,
                                   const std::vector<const RowMatrix*>& series, Index neighbors) {
  constexpr Index kBlock = 256;
  const RowMatrix rows = unit_series(series);
  const auto counts = comm.gather_one(rows.rows());
  const Index begin = comm.sum_before(rows.rows());
  std::vector<BestMatches> best(rows.rows());
  for (Index from = 0, position = 0; from < comm.size(); ++from) {
    for (Index first = 0; first < counts[from]; first += kBlock) {
      Matrix block(rows.cols(), std::min(kBlock, counts[from] - first));
      if (from == comm.rank()) block = rows.middleRows(first, block.cols()).transpose();
      comm.broadcast(entries(block), static_cast<int>(from));
      const RowMatrix correlations = tall_product(rows, block);
      for (Index i = 0; i < rows.rows(); ++i) {
        for (Index k = 0; k < block.cols(); ++k) {
          if (position + k != begin + i) best[i].offer(position + k, correlations(i, k), neighbors);
        }
      }
      position += block.cols();
    }
  }
  Buffer<Edge> edges;
  for (Index i = 0; i < rows.rows(); ++i) best[i].add_edges(begin + i, edges);
  return edges;
}

Buffer<Edge> correlation_distances(const Layout& layout, const Matrix& covariance,
                                   Index neighbors) {
  const Eigen::ArrayXd variances = covariance.diagonal();
  const Vector scales = (variances > 0).select(variances.rsqrt(), 0);
  Buffer<Edge> edges;
  for (Index i = layout.begin(); i < layout.end(); ++i) {
    BestMatches best;
    for (Index j = 0; j < layout.total(); ++j) {
      if (j != i) best.offer(j, covariance(j, i) * scales[i] * scales[j], neighbors);
    }
    best.add_edges(i, edges);
  }
  return edges;
}

}  // namespace vantage
