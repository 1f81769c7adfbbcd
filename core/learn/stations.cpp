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
/// Collective; the result is on the first rank.
Matrix station_laplacian(const Dataset& data, const std::vector<Index>& stations,
                         const LearnOptions& options) {
  const Nodes& nodes = data.nodes();
  const Index count = count_of(stations);
  const auto& comm = nodes.comm();
  Matrix laplacian;
  if (count == nodes.total() || nodes.space == Space::none || data.has_own_edges) {
    const auto edges = edges_on_root(data.graph);
    comm.agree([&] {
      if (comm.is_root())
        laplacian = HarmonicExtension(nodes.total(), edges, stations).reduced_laplacian();
    });
    return laplacian;
  }
  const PointSet points{Layout({}, count), nodes.space, gather_points(nodes, stations)};
  const Graph graph =
      connect_points(partition_along_curve(points), options.connection, options.kernel_width);
  return HarmonicExtension(count, edges_on_root(graph), first_indices(count)).reduced_laplacian();
}

/// Every eigenvector of the first rank's Laplacian of so many stations. Collective.
RowMatrix all_modes(const Communicator& comm, Index count, Matrix laplacian, Laplacian kind) {
  RowMatrix modes(count, count);
  comm.agree([&] {
    if (!comm.is_root()) return;
    if (kind == Laplacian::normalized) {
      const Vector scale =
          (laplacian.diagonal().array() > 0).select(laplacian.diagonal().array().rsqrt(), 0);
      laplacian = scale.asDiagonal() * laplacian * scale.asDiagonal();
    }
    modes = symmetric_eigenpairs(std::move(laplacian)).vectors;
  });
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

/// StationBand::projection at some stations, from the band's rows at this rank's nodes. The first
/// rank alone holds the graph and its factorisation. Collective.
RowMatrix band_projection(const Graph& graph, const RowMatrix& rows,
                          const std::vector<Index>& stations) {
  const Nodes& nodes = graph.nodes;
  const auto& comm = nodes.comm();
  const auto edges = edges_on_root(graph);
  const auto positions =
      comm.gather_to_root(std::vector(nodes.positions.begin(), nodes.positions.end()));
  const auto values = comm.gather_to_root(std::vector(rows.data(), rows.data() + rows.size()));
  RowMatrix projection(count_of(stations), rows.cols());
  comm.agree([&] {
    if (!comm.is_root()) return;
    Matrix all(nodes.total(), rows.cols());
    all(positions, Eigen::all) = RowMatrix::Map(values.data(), all.rows(), all.cols());
    projection = HarmonicExtension(nodes.total(), edges, stations).collect(all);
  });
  comm.broadcast(entries(projection));
  return projection;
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
  sample.is_whole = sampled == stations.positions;
  const bool placed = nodes.space != Space::none;
  const RowMatrix points =
      placed ? embedded(nodes.space, nodes.coordinates) : RowMatrix(nodes.owned(), 0);
  sample.points = gather_rows(nodes, points, sampled);
  stations.points = points(stations.own, Eigen::all);
  if (options.band != nullptr) {
    const RowMatrix& rows = *options.band->rows;
    sample.band = {std::make_shared<RowMatrix>(gather_rows(nodes, rows, sampled)),
                   band_projection(graph, rows, sampled)};
    if (sample.is_whole) return stations;
    stations.band = {std::make_shared<RowMatrix>(rows(stations.own, Eigen::all)),
                     count_of(stations.positions) == nodes.total()
                         ? rows
                         : RowMatrix(band_projection(graph, rows, stations.positions)(
                               own_in_subset(nodes, stations.positions), Eigen::all))};
    return stations;
  }
  const RowMatrix& landmarks = sample.points;
  if (placed) sample.geometry.kernels.emplace(landmarks);
  if (sample.is_whole) {
    sample.geometry.modes = all_modes(comm, count_of(sampled),
                                      station_laplacian(data, sampled, options), options.laplacian);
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
  if (placed) stations.kernel.emplace(stations.modes, stations.points, landmarks);
  return stations;
}

}  // namespace vantage
