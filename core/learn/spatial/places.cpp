#include "vantage/core/learn/spatial/places.hpp"

#include <Eigen/Geometry>

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/model/distances.hpp"

namespace vantage {

namespace {

/// A spread under this fraction of the values' size is rounding error.
constexpr double kMinSpreadFraction = 1e-12;

Embedding standardised(const Nodes& nodes, const RowMatrix& coordinates, Space space,
                       const RowMatrix& covariates, const std::vector<Index>& stations) {
  const Index dimensions = coordinates.cols();
  RowMatrix rows(coordinates.rows(), dimensions + covariates.cols());
  rows.leftCols(dimensions) = coordinates;
  if (covariates.cols() > 0) rows.rightCols(covariates.cols()) = covariates;
  RowMatrix known = gather_rows(nodes, rows, stations);
  const Eigen::RowVectorXd centre = known.colwise().mean();
  rows.rowwise() -= centre;
  known.rowwise() -= centre;

  const Vector variances = known.cwiseAbs2().colwise().mean();
  double radius = std::sqrt(variances.head(dimensions).sum());
  if (radius <= kMinSpreadFraction * centre.head(dimensions).norm()) {  // all are in one place
    radius = std::sqrt(nodes.comm().sum(rows.leftCols(dimensions).squaredNorm()) /
                       static_cast<double>(nodes.total()));
  }
  Vector scale = Vector::Constant(rows.cols(), 1 / positive_or(radius, 1));
  for (Index c = dimensions; c < rows.cols(); ++c) {
    const double spread = std::sqrt(variances[c]);
    scale[c] = spread > kMinSpreadFraction * std::abs(centre[c]) ? 1 / spread : 0;
  }
  return {{rows * scale.asDiagonal(), dimensions, space},
          {known * scale.asDiagonal(), dimensions, space}};
}

/// East, north and up, as columns, at the middle of some points of the globe.
Eigen::Matrix3d local_axes(const RowMatrix& points) {
  Eigen::Vector3d up = points.colwise().mean();
  if (up.norm() < kMinSpreadFraction * kEarthRadiusKm) return Eigen::Matrix3d::Identity();
  up.normalize();
  Eigen::Vector3d east = Eigen::Vector3d::UnitZ().cross(up);
  east = east.norm() > kMinSpreadFraction ? east.normalized() : Eigen::Vector3d::UnitY();
  Eigen::Matrix3d axes;
  axes << east, up.cross(east), up;
  return axes;
}

}  // namespace

Vector Places::squared_distances(const RowMatrix& others, Index row) const {
  return vantage::squared_distances(rows.leftCols(dimensions), others.row(row));
}

Embedding embed_by_coordinates(const Nodes& nodes, const RowMatrix& covariates,
                               const std::vector<Index>& stations) {
  RowMatrix points = embedded(nodes.space, nodes.coordinates);
  if (nodes.space == Space::globe) points *= local_axes(gather_rows(nodes, points, stations));
  return standardised(nodes, points.leftCols(nodes.space == Space::plane ? 2 : 3), nodes.space,
                      covariates, stations);
}

Embedding embed_by_graph(const Graph& graph, const Components& components,
                         const RowMatrix& covariates, const std::vector<Index>& stations) {
  constexpr Index kModes = 40;
  constexpr Index kMaxComponents = 100;
  // A null vector counts as twice as smooth as any other, so components lie well apart.
  constexpr double kNullFraction = 0.5;
  const Index nulls = std::min(components.count, kMaxComponents);
  const Index count = std::min(graph.nodes.total(), nulls + kModes);
  const Basis basis = band_basis(graph, components, Laplacian::combinatorial, lowest_band(count));
  const double least = components.count < count ? kNullFraction * basis.eigenvalues[nulls] : 0;
  const Vector scale = basis.eigenvalues.cwiseMax(positive_or(least, 1)).cwiseInverse();
  return standardised(graph.nodes, *basis.rows * scale.asDiagonal(), Space::none, covariates,
                      stations);
}

}  // namespace vantage
