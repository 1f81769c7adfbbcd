#include "vantage/core/graph/subset.hpp"

#include <algorithm>

namespace vantage {

std::vector<Index> subset_indices(const Nodes& nodes, const std::vector<Index>& positions) {
  std::vector<Index> indices;
  indices.reserve(nodes.positions.size());
  for (const Index position : nodes.positions) {
    const auto at = std::ranges::lower_bound(positions, position);
    indices.push_back(at != positions.end() && *at == position ? at - positions.begin() : -1);
  }
  return indices;
}

std::vector<Index> own_in_subset(const Nodes& nodes, const std::vector<Index>& positions) {
  auto indices = subset_indices(nodes, positions);
  std::erase(indices, -1);
  return indices;
}

std::vector<Index> own_indices(const Nodes& nodes, const std::vector<Index>& positions) {
  std::vector<Index> own(positions.size(), -1);
  const auto indices = subset_indices(nodes, positions);
  for (Index i = 0; i < nodes.owned(); ++i) {
    if (indices[i] >= 0) own[indices[i]] = i;
  }
  return own;
}

RowMatrix gather_rows(const Nodes& nodes, const RowMatrix& rows,
                      const std::vector<Index>& positions) {
  RowMatrix gathered = RowMatrix::Zero(count_of(positions), rows.cols());
  const auto indices = subset_indices(nodes, positions);
  for (Index i = 0; i < rows.rows(); ++i) {
    if (indices[i] >= 0) gathered.row(indices[i]) = rows.row(i);
  }
  nodes.comm().sum_each(entries(gathered));
  return gathered;
}

RowMatrix gather_columns(const Communicator& comm, const RowMatrix& values,
                         const std::vector<Index>& columns) {
  RowMatrix gathered = RowMatrix::NullaryExpr(
      values.rows(), count_of(columns),
      [&](Index t, Index k) { return columns[k] < 0 ? 0.0 : values(t, columns[k]); });
  comm.sum_each(entries(gathered));
  return gathered;
}

RowMatrix embedded(Space space, const std::vector<Point>& points) {
  RowMatrix rows(count_of(points), 3);
  for (Index i = 0; i < rows.rows(); ++i)
    rows.row(i) = Eigen::RowVector3d::Map(embed(space, points[i]).data());
  return rows;
}

}  // namespace vantage
