#include "vantage/core/learn/learn.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/error.hpp"
#include "vantage/core/learn/selection.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

/// Up to this many stations have a full covariance matrix.
constexpr Index kDenseStations = 800;
constexpr Index kLowRankModes = 150;

/// The rows of every rank's nodes, in the order of position.
template <class Dense>
Dense gather_by_position(const Nodes& nodes, const Dense& rows) {
  Dense all = Dense::Zero(nodes.total(), rows.cols());
  all(nodes.positions, Eigen::all) = rows;
  nodes.comm().sum_each(entries(all));
  return all;
}

Matrix station_distances(const Nodes& nodes, const std::vector<Index>& stations) {
  RowMatrix points(nodes.owned(), 3);
  for (Index i = 0; i < nodes.owned(); ++i) {
    points.row(i) = Eigen::RowVector3d::Map(embed(nodes.space, nodes.coordinates[i]).data());
  }
  const RowMatrix chosen = gather_by_position(nodes, points)(stations, Eigen::all);
  return Matrix::NullaryExpr(chosen.rows(), chosen.rows(), [&](Index i, Index j) {
    return (chosen.row(i) - chosen.row(j)).norm();
  });
}

StationGeometry station_geometry(const Graph& graph, const Components& components,
                                 const HarmonicExtension& extension,
                                 const std::vector<Index>& stations, Laplacian kind) {
  if (count_of(stations) > kDenseStations) {
    const auto basis = band_basis(graph, components, kind, lowest_band(kLowRankModes));
    return {orthonormal_columns(gather_by_position(graph.nodes, *basis.rows)(stations, Eigen::all)),
            std::nullopt};
  }
  Matrix laplacian = extension.reduced_laplacian();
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

/// How far a node's readings are from what its neighbours suggest, found by hiding stations in
/// turn.
double unobserved_variance(Index nodes, const std::vector<Edge>& edges,
                           const std::vector<Index>& stations, const History& history) {
  constexpr Index kGroups = 5;
  constexpr Index kMostRows = 200;
  if (count_of(stations) == nodes) return 0;
  const auto completed = complete(history.values, false);
  const Index stride = std::max<Index>(1, history.values.rows() / kMostRows);
  const Matrix values =
      (completed.anomalies(Eigen::seq(0, Eigen::last, stride), Eigen::all).rowwise() +
       completed.mean.transpose())
          .transpose();
  if (stations.size() == 1)
    return completed.anomalies.cwiseAbs2().mean() + completed.least_variance;
  double squares = 0;
  for (Index group = 0; group < std::min(kGroups, count_of(stations)); ++group) {
    std::vector<Index> kept;
    std::vector<Index> positions;
    for (Index s = 0; s < count_of(stations); ++s) {
      if (s % kGroups == group) continue;
      kept.push_back(s);
      positions.push_back(stations[s]);
    }
    const Matrix guessed =
        HarmonicExtension(nodes, edges, positions).extend(values(kept, Eigen::all));
    squares += (guessed(stations, Eigen::all) - values).squaredNorm();
  }
  return squares / static_cast<double>(values.size()) + completed.least_variance;
}

}  // namespace

History own_columns(const Nodes& nodes, const History& history) {
  return {history.times, history.values(Eigen::all, nodes.positions)};
}

Learned learn_prior(const Graph& graph, const Components& components, const History& history,
                    const LearningOptions& options) {
  const Nodes& nodes = graph.nodes;
  std::vector<Index> stations;
  const Vector gaps = history.values.array().isNaN().cast<double>().colwise().sum();
  for (Index i = 0; i < nodes.total(); ++i) {
    if (static_cast<double>(history.values.rows()) - gaps[i] >= kLeastReadings)
      stations.push_back(i);
  }
  if (stations.empty()) throw InputError("no node has enough readings to learn from");
  const History known{history.times, history.values(Eigen::all, stations)};
  const auto edges = gather_edges(graph);
  const HarmonicExtension extension(nodes.total(), edges, stations);
  StationLayout layout{{},
                       extension,
                       stations,
                       unobserved_variance(nodes.total(), edges, stations, known),
                       count_of(stations) <= kDenseStations,
                       nullptr};
  if (options.band != nullptr) {
    layout.band = std::make_shared<RowMatrix>(gather_by_position(nodes, *options.band->rows));
  } else {
    layout.geometry = station_geometry(graph, components, extension, stations, options.laplacian);
  }

  Learned learned = select_prior(nodes.comm(), layout, known, options);
  const auto own_rows = [&](Prior& prior, Vector& dropout_variance) {
    prior = gather_prior({}, prior, nodes.positions);
    dropout_variance = Vector(dropout_variance(nodes.positions));
  };
  own_rows(learned.prior, learned.dropout_variance);
  for (Fold& fold : learned.folds) {
    own_rows(fold.prior, fold.dropout_variance);
    RowMatrix all = RowMatrix::Constant(fold.held_out.values.rows(), nodes.total(), std::nan(""));
    all(Eigen::all, stations) = fold.held_out.values;
    fold.held_out = own_columns(nodes, {fold.held_out.times, std::move(all)});
  }
  learned.stations = count_of(stations);
  return learned;
}

}  // namespace vantage
