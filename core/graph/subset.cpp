#include "vantage/core/graph/subset.hpp"

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/random.hpp"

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

std::vector<Point> gather_points(const Nodes& nodes, const std::vector<Index>& positions) {
  std::vector<Point> points(positions.size());
  if (points.empty() || nodes.space == Space::none) return points;
  const auto own = own_indices(nodes, positions);
  for (std::size_t k = 0; k < own.size(); ++k) {
    if (own[k] >= 0) points[k] = nodes.coordinates[own[k]];
  }
  nodes.comm().sum_each(std::span(points.front().data(), points.size() * points.front().size()));
  return points;
}

std::vector<Index> spread_sample(const Nodes& nodes, const std::vector<Index>& own, Index count) {
  std::vector<std::array<Index, 2>> all;
  all.reserve(own.size());
  for (const Index i : own) all.push_back({nodes.sequence(i), nodes.positions[i]});
  all = nodes.comm().gather(all);
  std::ranges::sort(all);
  std::vector<Index> positions = even_steps(count_of(all), count);
  for (Index& k : positions) k = all[k][1];
  std::ranges::sort(positions);
  return positions;
}

std::vector<Index> local_sample(const Nodes& nodes, Index among, Index most) {
  const Index stride = std::max<Index>(1, (among + most - 1) / most);
  std::vector<Index> sample;
  for (Index i = 0; i < nodes.owned(); ++i) {
    const Index sequence = nodes.sequence(i);
    if (sequence % stride == static_cast<Index>(scramble(sequence / stride) % stride))
      sample.push_back(i);
  }
  return sample;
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
