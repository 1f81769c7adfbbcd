#include "vantage/core/learn/stations.hpp"

#include <algorithm>

#include "vantage/core/base/error.hpp"
#include "vantage/core/graph/curve.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/learn/fit/extension.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/model/low_rank.hpp"

namespace vantage {

namespace {

/// The stations that can take a sensor. If that is none, it is all.
std::vector<Index> open_stations(const std::vector<Index>& stations, const StationStatus& status) {
  std::vector<Index> open = first_indices(count_of(stations));
  std::erase_if(open, [&](Index s) { return status.is_closed(stations[s]); });
  return open.empty() ? first_indices(count_of(stations)) : open;
}

/// The Laplacian among the stations. Given edges lead through the other nodes too. Coordinates join
/// the stations alone, so that no list or grid of candidates changes what is learned of them.
Matrix station_laplacian(const Dataset& data, const std::vector<Index>& stations,
                         const LearnOptions& options) {
  const Nodes& nodes = data.nodes();
  const Index count = count_of(stations);
  if (count == nodes.total() || nodes.space == Space::none || data.has_own_edges)
    return HarmonicExtension(nodes.total(), gather_edges(data.graph), stations).reduced_laplacian();
  const PointSet points{Layout({}, count), nodes.space, gather_points(nodes, stations)};
  const Graph graph =
      connect_points(partition_along_curve(points), options.connection, options.kernel_width);
  return HarmonicExtension(count, gather_edges(graph), first_indices(count)).reduced_laplacian();
}

/// Every eigenvector. Collective.
RowMatrix all_modes(const Communicator& comm, Matrix laplacian, Laplacian kind) {
  if (kind == Laplacian::normalized) {
    const Vector scale =
        (laplacian.diagonal().array() > 0).select(laplacian.diagonal().array().rsqrt(), 0);
    laplacian = scale.asDiagonal() * laplacian * scale.asDiagonal();
  }
  RowMatrix modes = symmetric_eigenpairs(std::move(laplacian)).vectors;
  comm.broadcast(entries(modes));
  return modes;
}

/// Gram-Schmidt on some rows of all ranks. A column that those rows cannot tell from the earlier
/// ones fades out. Collective.
RowMatrix orthonormal_over(const Communicator& comm, const RowMatrix& rows) {
  constexpr double kFaint = 1e-6;  // of the longest column's square
  Matrix gram = weighted_gram(comm, rows, Vector::Ones(rows.rows()));
  gram.diagonal().array() += kFaint * gram.diagonal().maxCoeff();
  return tall_product(rows, Cholesky::of_nearly_definite(gram)
                                .solve_lower(Matrix::Identity(gram.rows(), gram.cols()))
                                .transpose());
}

/// `rows` are the band's at every node.
StationBand station_band(const RowMatrix& rows, const std::vector<Edge>& edges,
                         const std::vector<Index>& stations) {
  return {std::make_shared<RowMatrix>(rows(stations, Eigen::all)),
          HarmonicExtension(rows.rows(), edges, stations).collect(rows)};
}

}  // namespace

Index sample_size(const LearnOptions& options) {
  constexpr Index kStationsPerSite = 5;
  constexpr Index kMaxSample = 800;
  return std::max(options.dense_stations,
                  std::min(kStationsPerSite * options.max_sites, kMaxSample));
}

Index fold_width(Index max_sites) {
  constexpr Index kDirectionsPerSite = 4;
  constexpr Index kMinWidth = 100;
  return std::clamp(kDirectionsPerSite * max_sites, kMinWidth, kMaxCoefficients);
}

Stations find_stations(const Dataset& data, const Variable& variable,
                       const VariableReporting& reporting, const LearnOptions& options) {
  const Graph& graph = data.graph;
  const History& history = variable.history;
  const Nodes& nodes = graph.nodes;
  const auto& comm = nodes.comm();
  Stations stations{reporting.stations, {}, {}};
  check_history_scale(comm, history.values);
  const auto indices = subset_indices(nodes, stations.positions);
  stations.own = first_indices(nodes.owned());
  std::erase_if(stations.own, [&](Index i) { return indices[i] < 0; });

  const auto sampled = spread_sample(nodes, stations.own, sample_size(options));
  StationSample& sample = stations.sample = {
      {history.times, gather_columns(comm, history.values, own_indices(nodes, sampled))},
      open_stations(sampled, reporting)};
  sample.records = reporting.at(sampled);
  if (options.band != nullptr) {
    const RowMatrix rows = gather_rows(nodes, *options.band->rows, first_indices(nodes.total()));
    const auto edges = gather_edges(graph);
    sample.band = station_band(rows, edges, sampled);
    if (stations.are_all_in_sample()) return stations;
    const StationBand all = station_band(rows, edges, stations.positions);
    const auto own = own_in_subset(nodes, stations.positions);
    stations.band = {std::make_shared<RowMatrix>((*all.rows)(own, Eigen::all)),
                     all.projection(own, Eigen::all)};
    return stations;
  }
  const RowMatrix points = embedded(nodes.space, nodes.coordinates);
  const bool placed = nodes.space != Space::none;
  const RowMatrix landmarks = placed ? gather_rows(nodes, points, sampled) : RowMatrix();
  if (placed) sample.geometry.kernels.emplace(landmarks);
  if (stations.are_all_in_sample()) {
    sample.geometry.modes =
        all_modes(comm, station_laplacian(data, sampled, options), options.laplacian);
    return stations;
  }
  // Where only the coordinates make the graph, they give smoother modes than it does, and sooner.
  const Index count = count_of(sampled) / 2;
  const RowMatrix modes =
      placed && !data.has_own_edges
          ? smooth_functions(comm, points, landmarks, count)
          : *band_basis(graph, data.components, options.laplacian, lowest_band(count)).rows;
  sample.geometry.modes = orthonormal_over({}, gather_rows(nodes, modes, sampled));
  stations.modes =
      std::make_shared<RowMatrix>(orthonormal_over(comm, modes(stations.own, Eigen::all)));
  if (placed) stations.kernel.emplace(stations.modes, points(stations.own, Eigen::all), landmarks);
  return stations;
}

}  // namespace vantage
