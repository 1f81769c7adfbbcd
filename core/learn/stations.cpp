#include "vantage/core/learn/stations.hpp"

#include <algorithm>

#include "vantage/core/base/error.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/learn/fit/extension.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// Positions at even steps through the stations' sequence, and so spread over their region.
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

/// The stations that can take a sensor. If that is none, it is all.
std::vector<Index> open_stations(const std::vector<Index>& stations, std::vector<Index> closed) {
  std::ranges::sort(closed);
  std::vector<Index> open = first_indices(count_of(stations));
  std::erase_if(open, [&](Index s) { return std::ranges::binary_search(closed, stations[s]); });
  return open.empty() ? first_indices(count_of(stations)) : open;
}

/// Every eigenvector of the graph that the stations make, with the paths through other nodes.
RowMatrix all_modes(const Graph& graph, const std::vector<Index>& stations, Laplacian kind) {
  const Nodes& nodes = graph.nodes;
  Matrix laplacian =
      HarmonicExtension(nodes.total(), gather_edges(graph), stations).reduced_laplacian();
  if (kind == Laplacian::normalized) {
    const Vector scale =
        (laplacian.diagonal().array() > 0).select(laplacian.diagonal().array().rsqrt(), 0);
    laplacian = scale.asDiagonal() * laplacian * scale.asDiagonal();
  }
  RowMatrix modes = symmetric_eigenpairs(std::move(laplacian)).vectors;
  nodes.comm().broadcast(entries(modes));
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

Index sample_size(Index sites) {
  constexpr Index kStationsPerSite = 5;
  return std::clamp<Index>(kStationsPerSite * sites, 300, 800);
}

Stations find_stations(const Graph& graph, const Components& components, const History& history,
                       const LearnOptions& options) {
  const Nodes& nodes = graph.nodes;
  const auto& comm = nodes.comm();
  Stations stations{stations_of(nodes, history), {}, {}};
  if (stations.positions.empty()) throw InputError("no node has enough readings to learn from");
  const auto indices = subset_indices(nodes, stations.positions);
  stations.own = first_indices(nodes.owned());
  std::erase_if(stations.own, [&](Index i) { return indices[i] < 0; });

  const auto sampled = spread_sample(nodes, stations.own, sample_size(options.sites));
  StationSample& sample = stations.sample = {
      {history.times, gather_columns(comm, history.values, own_indices(nodes, sampled))},
      open_stations(sampled, options.closed)};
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
    sample.geometry.modes = all_modes(graph, sampled, options.laplacian);
    return stations;
  }
  // Where only the coordinates make the graph, they give smoother modes than it does, and sooner.
  const Index count = count_of(sampled) / 2;
  const RowMatrix modes =
      placed && !options.has_own_edges
          ? smooth_functions(comm, points, landmarks, count)
          : *band_basis(graph, components, options.laplacian, lowest_band(count)).rows;
  sample.geometry.modes = orthonormal_over({}, gather_rows(nodes, modes, sampled));
  stations.modes =
      std::make_shared<RowMatrix>(orthonormal_over(comm, modes(stations.own, Eigen::all)));
  if (placed) stations.kernel.emplace(stations.modes, points(stations.own, Eigen::all), landmarks);
  return stations;
}

}  // namespace vantage
