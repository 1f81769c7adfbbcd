#include "vantage/core/learn/krige_to_nodes.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/ranking.hpp"
#include "vantage/core/graph/subset.hpp"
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
  std::vector<StationRecord> records;
  History history;
  /// The spatial model is fitted and tested on these rows, as its future has no station missing.
  std::vector<Index> fullest;
  Completed completed;  ///< of those rows
};

Sources gather_sources(const Nodes& nodes, const NodeKinds& kinds, std::vector<Index> positions,
                       const History& own, const VariableReporting& reporting,
                       const Transform& transform) {
  constexpr Index kMaxDense = 400;
  auto rows = own_indices(nodes, positions);
  History history{own.times, gather_columns(nodes.comm(), own.values, rows)};
  for (Index& row : rows) row = row < 0 ? row : kinds.station_of[row];
  auto records = reporting.at(positions);
  auto fullest = fullest_rows(history, records);
  RowMatrix values = transform.forward(history.values(fullest, Eigen::all));
  Completed completed = count_of(rows) <= kMaxDense ? complete_densely(std::move(values))
                                                    : complete_by_components({}, std::move(values));
  return {std::move(positions), std::move(rows),    std::move(records),
          std::move(history),   std::move(fullest), std::move(completed)};
}

struct FittedSpace {
  Embedding embedding;
  SpatialKernels kernels;
};

/// Where there are both coordinates and edges of their own, the more probable of the two.
FittedSpace fit_space(const Dataset& data, Embedding embedding, const Sources& sources) {
  const Graph& graph = data.graph;
  const auto fitted = [&](const Embedding& tried, const std::vector<Index>& columns) {
    return fit_spatial_kernels(tried.stations, sources.completed, columns);
  };
  const Index count = count_of(sources.positions);
  if (graph.nodes.space != Space::none && data.has_own_edges) {
    // Likelihoods compare only on the same values, and so on stations that make one block.
    const auto block = even_steps(count, kMaxInOneBlock);
    const auto on_block = [&](Embedding tried) {
      SpatialKernels kernels = fitted(tried, block);
      return FittedSpace{std::move(tried), std::move(kernels)};
    };
    FittedSpace best = on_block(std::move(embedding));
    FittedSpace by_graph =
        on_block(embed_by_graph(graph, data.components, data.covariates, sources.positions));
    if (graph.nodes.comm().any(by_graph.kernels.log_posterior > best.kernels.log_posterior))
      best = std::move(by_graph);
    if (count_of(block) == count) return best;
    embedding = std::move(best.embedding);
  }
  SpatialKernels kernels = fitted(embedding, first_indices(count));
  return {std::move(embedding), std::move(kernels)};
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
  /// remainder is correlated between places. Collective.
  Prior extend(const Prior& own, const Prior& stations) const {
    const Prior others = model_.extend(stations, places_, inflation_);
    Prior prior = with_rows_of(gather_prior({}, own, kinds_.station_of), kinds_.others, others);
    if (options_.band != nullptr) {
      prior.factor = options_.band->rows;
      prior.residual(kinds_.others).array() += stations.residual.mean();
      return prior;
    }
    const RowMatrix shared = remainder(stations.width(), others.residual);
    RowMatrix loadings = RowMatrix::Zero(prior.nodes(), stations.width() + shared.cols());
    loadings.leftCols(stations.width()) =
        *prior.factor * stations.variance.cwiseSqrt().asDiagonal();
    loadings.rightCols(shared.cols())(kinds_.others, Eigen::all) = shared;
    prior.residual(kinds_.others) -= shared.rowwise().squaredNorm();
    prior = with_loadings(comm_, std::move(prior), loadings, kMinDirectionFraction);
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

Prior krige_to_nodes(const Dataset& data, const VariableReporting& reporting,
                     const History& history, Prior prior, const LearnOptions& options,
                     VariableTraining& training) {
  const Graph& graph = data.graph;
  const Nodes& nodes = graph.nodes;
  const auto& comm = nodes.comm();
  const std::vector<Index>& stations = reporting.stations;
  const NodeKinds kinds(nodes, stations);
  const auto embedding_of = [&](const std::vector<Index>& known) {
    return nodes.space == Space::none
               ? embed_by_graph(graph, data.components, data.covariates, known)
               : embed_by_coordinates(nodes, data.covariates, known);
  };
  Embedding embedding = embedding_of(stations);
  const Sources sources = gather_sources(
      nodes, kinds,
      source_stations(comm, embedding.nodes.at(kinds.others), embedding.stations, stations),
      history, reporting, prior.transform);
  if (sources.positions != stations) embedding = embedding_of(sources.positions);
  const FittedSpace space = fit_space(data, std::move(embedding), sources);
  options.report(0.2);
  if (stations.size() > 1) {
    std::vector<StationFold> folds;
    for (const Fold& fold : training.folds) {
      Split split{fold.split.training, {}};
      std::ranges::set_intersection(fold.split.test, sources.fullest,
                                    std::back_inserter(split.test));
      if (!split.test.empty())
        folds.push_back(
            {gather_prior(comm, fold.prior, sources.rows), test_rows(sources.history, split)});
    }
    training.hidden_stations = spatial_cross_validation(
        comm, space.embedding.stations, sources.completed, sources.records, space.kernels, folds);
  }
  options.report(0.6);
  const HiddenStations hidden = training.hidden_stations.value_or(HiddenStations());
  Prior known = gather_prior(comm, prior, sources.rows);
  if (options.band == nullptr && count_of(stations) <= kMaxCoefficients) {
    known =
        copy_prior(comm, 0, comm.is_root() ? with_residuals_in_factor(std::move(known)) : Prior());
    prior = gather_prior({}, known, own_in_subset(nodes, stations));
  }
  prior = PriorExtender(nodes, kinds, space, options, hidden.inflation).extend(prior, known);
  prior.kriging_scale.setZero(nodes.owned());
  prior.kriging_scale(kinds.others).setConstant(hidden.interval_scale);
  return prior;
}

}  // namespace vantage
