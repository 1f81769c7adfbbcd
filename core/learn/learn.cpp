#include "vantage/core/learn/learn.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/error.hpp"
#include "vantage/core/learn/extension.hpp"
#include "vantage/core/learn/selection.hpp"
#include "vantage/core/learn/spatial/all_nodes.hpp"
#include "vantage/core/learn/spatial/places.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

/// Up to this many stations have a full covariance matrix.
constexpr Index kDenseStations = 800;
constexpr Index kLowRankModes = 150;

Matrix station_distances(const Nodes& nodes, const std::vector<Index>& stations) {
  RowMatrix points(nodes.owned(), 3);
  for (Index i = 0; i < nodes.owned(); ++i) {
    points.row(i) = Eigen::RowVector3d::Map(embed(nodes.space, nodes.coordinates[i]).data());
  }
  const RowMatrix chosen = gather_rows(nodes, points, stations);
  return Matrix::NullaryExpr(chosen.rows(), chosen.rows(), [&](Index i, Index j) {
    return (chosen.row(i) - chosen.row(j)).norm();
  });
}

StationGeometry station_geometry(const Graph& graph, const Components& components,
                                 const std::vector<Index>& stations, Laplacian kind) {
  if (count_of(stations) > kDenseStations) {
    const auto basis = band_basis(graph, components, kind, lowest_band(kLowRankModes));
    return {orthonormal_columns(gather_rows(graph.nodes, *basis.rows, stations)), std::nullopt};
  }
  Matrix laplacian =
      HarmonicExtension(graph.nodes.total(), gather_edges(graph), stations).reduced_laplacian();
  if (kind == Laplacian::normalized) {
    const Vector scale =
        (laplacian.diagonal().array() > 0).select(laplacian.diagonal().array().rsqrt(), 0);
    laplacian = scale.asDiagonal() * laplacian * scale.asDiagonal();
  }
  StationGeometry geometry{symmetric_eigenpairs(std::move(laplacian)).vectors, std::nullopt};
  if (graph.nodes.space != Space::none)
    geometry.distances = station_distances(graph.nodes, stations);
  return geometry;
}

StationBand station_band(const Graph& graph, const Basis& band,
                         const std::vector<Index>& stations) {
  std::vector<Index> all(graph.nodes.total());
  std::iota(all.begin(), all.end(), 0);
  const RowMatrix rows = gather_rows(graph.nodes, *band.rows, all);
  return {std::make_shared<RowMatrix>(rows(stations, Eigen::all)),
          HarmonicExtension(count_of(all), gather_edges(graph), stations).collect(rows)};
}

/// The stations that can take a sensor. If that is none, it is all.
std::vector<Index> open_stations(const std::vector<Index>& stations, std::vector<Index> closed) {
  std::ranges::sort(closed);
  std::vector<Index> open;
  for (Index s = 0; s < count_of(stations); ++s) {
    if (!std::ranges::binary_search(closed, stations[s])) open.push_back(s);
  }
  return open.empty() ? open_stations(stations, {}) : open;
}

}  // namespace

History own_columns(const Nodes& nodes, const History& history) {
  History own{history.times,
              RowMatrix::Constant(history.values.rows(), nodes.owned(), std::nan(""))};
  for (Index i = 0; i < nodes.owned(); ++i) {
    if (nodes.positions[i] < history.values.cols())
      own.values.col(i) = history.values.col(nodes.positions[i]);
  }
  return own;
}

std::vector<Index> stations_of(const History& history) {
  const Vector readings = (!history.values.array().isNaN()).cast<double>().colwise().sum();
  std::vector<Index> stations;
  for (Index i = 0; i < readings.size(); ++i) {
    if (readings[i] >= kLeastReadings) stations.push_back(i);
  }
  return stations;
}

Learned learn_prior(const Graph& graph, const Components& components, const History& history,
                    const LearningOptions& options) {
  const std::vector<Index> stations = stations_of(history);
  if (stations.empty()) throw InputError("no node has enough readings to learn from");
  const History known{history.times, history.values(Eigen::all, stations)};
  StationLayout layout{
      {}, open_stations(stations, options.closed), count_of(stations) <= kDenseStations, {}};
  if (options.band != nullptr) {
    layout.band = station_band(graph, *options.band, stations);
  } else {
    layout.geometry = station_geometry(graph, components, stations, options.laplacian);
  }
  const Index rows = count_of(known.times);
  FoldFit whole(layout, known, {rows, rows});
  return carry_to_nodes(graph, components, stations, known, whole.completed(),
                        select_prior(graph.nodes.comm(), layout, known, whole, options), options);
}

}  // namespace vantage
