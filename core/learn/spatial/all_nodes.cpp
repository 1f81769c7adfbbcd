#include "vantage/core/learn/spatial/all_nodes.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/ranking.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/learn/cross_validation.hpp"
#include "vantage/core/learn/fit/covariance.hpp"
#include "vantage/core/learn/spatial/hidden_stations.hpp"
#include "vantage/core/model/low_rank.hpp"

namespace vantage {

namespace {

/// Which of this rank's nodes are stations, and which are not.
struct NodeKinds {
  NodeKinds(const Nodes& nodes, const std::vector<Index>& positions)
      : station_of(subset_indices(nodes, positions)) {
    Index stations = 0;
    for (Index i = 0; i < nodes.owned(); ++i) {
      if (station_of[i] >= 0) {
        station_of[i] = stations++;
      } else {
        others.push_back(i);
        other_positions.push_back(nodes.positions[i]);
      }
    }
  }

  /// A row for each node from one for each of its stations, with `absent` for the others.
  template <class Dense>
  Dense spread(const Dense& of_stations, double absent) const {
    Dense rows = Dense::Constant(count_of(station_of), of_stations.cols(), absent);
    for (Index i = 0; i < rows.rows(); ++i) {
      if (station_of[i] >= 0) rows.row(i) = of_stations.row(station_of[i]);
    }
    return rows;
  }

  std::vector<Index> station_of;
  std::vector<Index> others;
  std::vector<Index> other_positions;
};

/// The positions of the stations that places are kriged from, which every rank holds: all of a
/// thousand, and of more those around the places. Collective.
std::vector<Index> source_stations(const Communicator& comm, const Places& places, const Places& at,
                                   const std::vector<Index>& stations) {
  constexpr Index kMinSources = 1000;
  constexpr Index kAroundEach = 32;
  if (count_of(stations) <= kMinSources) return stations;
  // Minus the distance to the nearest place, or 1 for a station that is among a place's nearest.
  Vector nearness = Vector::Constant(at.size(), -std::numeric_limits<double>::infinity());
  for (Index i = 0; i < places.size(); ++i) {
    const Vector distances = at.squared_distances(places.rows, i).unaryExpr(&tie_rounded);
    Vector sorted = distances;
    std::nth_element(sorted.begin(), sorted.begin() + kAroundEach, sorted.end());
    nearness = (distances.array() < sorted[kAroundEach]).select(1, nearness.cwiseMax(-distances));
  }
  comm.max_each(entries(nearness));
  auto order = first_indices(at.size());
  std::ranges::stable_sort(order, std::greater(), [&](Index s) { return nearness[s]; });
  order.resize(std::max<Index>(kMinSources, (nearness.array() > 0).count()));
  for (Index& s : order) s = stations[s];
  std::ranges::sort(order);
  return order;
}

/// The source stations, on every rank.
struct Sources {
  std::vector<Index> positions;
  std::vector<Index> rows;  ///< among this rank's stations, or -1
  History history;
  Completed completed;
};

Sources gather_sources(const Nodes& nodes, const NodeKinds& kinds, std::vector<Index> positions,
                       const History& own) {
  constexpr Index kMaxDense = 400;
  auto rows = own_indices(nodes, positions);
  History history{own.times, gather_columns(nodes.comm(), own.values, rows)};
  for (Index& row : rows) row = row < 0 ? row : kinds.station_of[row];
  Completed completed = count_of(rows) <= kMaxDense ? complete_densely(history.values)
                                                    : complete_by_components({}, history.values);
  return {std::move(positions), std::move(rows), std::move(history), std::move(completed)};
}

struct FittedSpace {
  Embedding embedding;
  SpatialKernels kernels;
};

/// Where there are both coordinates and edges of their own, the more probable of the two.
FittedSpace fit_space(const Graph& graph, const Components& components, Embedding embedding,
                      const Sources& sources, const LearnOptions& options) {
  const auto fitted = [&](const Embedding& tried, const std::vector<Index>& columns) {
    return fit_spatial_kernels(tried.stations, sources.completed, columns);
  };
  const Index count = count_of(sources.positions);
  if (graph.nodes.space != Space::none && options.has_own_edges) {
    // Likelihoods compare only on the same values, and so on stations that make one block.
    const auto block = even_steps(count, kMaxInOneBlock);
    const auto on_block = [&](Embedding tried) {
      SpatialKernels kernels = fitted(tried, block);
      return FittedSpace{std::move(tried), std::move(kernels)};
    };
    FittedSpace best = on_block(std::move(embedding));
    FittedSpace by_graph =
        on_block(embed_by_graph(graph, components, options.covariates, sources.positions));
    if (graph.nodes.comm().any(by_graph.kernels.log_posterior > best.kernels.log_posterior))
      best = std::move(by_graph);
    if (count_of(block) == count) return best;
    embedding = std::move(best.embedding);
  }
  SpatialKernels kernels = fitted(embedding, first_indices(count));
  return {std::move(embedding), std::move(kernels)};
}

/// The folds at the sources. A history too short for folds in time tests the spatial model on the
/// rows that it was fitted to. Collective.
std::vector<Fold> folds_at(const Communicator& comm, const Sources& sources,
                           const Learned& learned) {
  if (learned.folds.empty())
    return std::vector(kFolds,
                       Fold{gather_prior(comm, learned.prior, sources.rows), sources.history});
  std::vector<Fold> folds(kFolds);
  for (Index k = 0; k < kFolds; ++k) {
    folds[k] = {gather_prior(comm, learned.folds[k].prior, sources.rows),
                rows_of(sources.history, held_out_rows(k, sources.history.values.rows()), true)};
  }
  return folds;
}

/// Gives the nodes with no history their rows of priors over the stations.
class PriorExtender {
 public:
  PriorExtender(const Nodes& nodes, const NodeKinds& kinds, const FittedSpace& space,
                const LearnOptions& options, double inflation)
      : comm_(nodes.comm()),
        kinds_(kinds),
        options_(options),
        places_(space.embedding.nodes.at(kinds.others)),
        model_(space.embedding.stations, first_indices(space.embedding.stations.size()),
               space.kernels),
        inflation_(inflation) {}

  /// `own` has this rank's stations and `stations` the sources, on the same coefficients. The
  /// remainder is correlated between places if sensors may go there. Collective.
  Prior extend(const Prior& own, const Prior& stations, bool takes_sensors) const {
    const Prior others = model_.extend(stations, places_, inflation_);
    Prior prior = with_rows_of(gather_prior({}, own, kinds_.station_of), kinds_.others, others);
    if (options_.band != nullptr) {
      prior.factor = options_.band->rows;
      prior.residual(kinds_.others).array() += stations.residual.mean();
      return prior;
    }
    const RowMatrix shared =
        takes_sensors ? remainder(stations.width(), others.residual) : RowMatrix(places_.size(), 0);
    RowMatrix loadings = RowMatrix::Zero(prior.nodes(), stations.width() + shared.cols());
    loadings.leftCols(stations.width()) =
        *prior.factor * stations.variance.cwiseSqrt().asDiagonal();
    loadings.rightCols(shared.cols())(kinds_.others, Eigen::all) = shared;
    prior.residual(kinds_.others) -= shared.rowwise().squaredNorm();
    prior = with_loadings(comm_, std::move(prior), loadings, kMinDirectionShare);
    if (options_.persistence)
      prior.dynamics = constant_persistence(prior.width(), *options_.persistence);
    return prior;
  }

 private:
  RowMatrix remainder(Index width, const Vector& variances) const {
    constexpr Index kMinRank = 100;
    constexpr double kMaxShared = 0.9999;  // of a place's variance, so that a reading can be exact
    RowMatrix loadings = std::sqrt(inflation_) *
                         model_.remainder_loadings(comm_, places_, kinds_.other_positions,
                                                   std::max(kMinRank, kMaxCoefficients - width));
    for (Index i = 0; i < loadings.rows(); ++i)
      loadings.row(i) /=
          std::max(1.0, loadings.row(i).norm() / std::sqrt(kMaxShared * variances[i]));
    return loadings;
  }

  const Communicator& comm_;
  const NodeKinds& kinds_;
  const LearnOptions& options_;
  Places places_;
  SpatialModel model_;
  double inflation_;
};

}  // namespace

Learned krige_to_nodes(const Graph& graph, const Components& components,
                       const std::vector<Index>& stations, const History& history, Learned learned,
                       const LearnOptions& options) {
  const Nodes& nodes = graph.nodes;
  const auto& comm = nodes.comm();
  const NodeKinds kinds(nodes, stations);
  const auto embedding_of = [&](const std::vector<Index>& known) {
    return nodes.space == Space::none ? embed_by_graph(graph, components, options.covariates, known)
                                      : embed_by_coordinates(nodes, options.covariates, known);
  };
  Embedding embedding = embedding_of(stations);
  const Sources sources = gather_sources(
      nodes, kinds,
      source_stations(comm, embedding.nodes.at(kinds.others), embedding.stations, stations),
      history);
  if (sources.positions != stations) embedding = embedding_of(sources.positions);
  const FittedSpace space = fit_space(graph, components, std::move(embedding), sources, options);
  options.report(0.2);
  if (stations.size() > 1) {
    learned.hidden_stations =
        spatial_cross_validation(comm, space.embedding.stations, sources.completed, space.kernels,
                                 folds_at(comm, sources, learned));
  }
  options.report(0.6);
  const HiddenStations hidden = learned.hidden_stations.value_or(HiddenStations());
  const PriorExtender extender(nodes, kinds, space, options, hidden.inflation);
  const auto carried = [&](Prior own, bool takes_sensors) {
    Prior known = gather_prior(comm, own, sources.rows);
    if (options.band == nullptr && count_of(stations) <= kMaxCoefficients) {
      known = copy_prior(comm, 0,
                         comm.is_root() ? with_residuals_in_factor(std::move(known)) : Prior());
      own = gather_prior({}, known, own_in_subset(nodes, stations));
    }
    Prior prior = extender.extend(own, known, takes_sensors);
    prior.kriging_scale = kinds.spread<Vector>(Vector::Zero(own.nodes()), hidden.interval_scale);
    return prior;
  };
  learned.prior = carried(learned.prior, true);
  learned.dropout_variance = kinds.spread(learned.dropout_variance, 0);
  if (!options.keeps_folds) learned.folds.clear();
  for (Fold& fold : learned.folds) {
    fold.prior = carried(fold.prior, false);
    fold.dropout_variance = kinds.spread(fold.dropout_variance, 0);
    fold.held_out.values =
        kinds.spread<Matrix>(fold.held_out.values.transpose(), std::nan("")).transpose();
  }
  return learned;
}

}  // namespace vantage
