#include "vantage/core/learn/spatial/all_nodes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/learn/cross_validation.hpp"
#include "vantage/core/learn/spatial/hidden_stations.hpp"
#include "vantage/core/model/low_rank.hpp"

namespace vantage {

namespace {

/// A direction with less than this share of the largest variance is rounding error.
constexpr double kRoundingDirection = 1e-9;

std::vector<Index> first_indices(Index count) {
  std::vector<Index> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

/// Which of this rank's nodes are stations, and which are not.
struct NodeKinds {
  NodeKinds(const Nodes& nodes, const std::vector<Index>& positions)
      : station_of(station_indices(nodes, positions)) {
    for (Index i = 0; i < nodes.owned(); ++i) {
      if (station_of[i] >= 0) continue;
      others.push_back(i);
      other_positions.push_back(nodes.positions[i]);
    }
  }

  /// A row for each node from one for each station, with `absent` for the others.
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

struct FittedSpace {
  Embedding embedding;
  SpatialKernels kernels;
};

/// Where there are both coordinates and edges of their own, the more probable of the two.
FittedSpace fit_space(const Graph& graph, const Components& components,
                      const std::vector<Index>& stations, const Completed& history,
                      const LearningOptions& options) {
  const auto fitted = [&](Embedding embedding) {
    auto kernels =
        fit_spatial_kernels(embedding.stations, history, first_indices(count_of(stations)));
    return FittedSpace{std::move(embedding), std::move(kernels)};
  };
  const auto by_graph = [&] {
    return fitted(embed_by_graph(graph, components, options.covariates, stations));
  };
  if (graph.nodes.space == Space::none) return by_graph();
  FittedSpace first = fitted(embed_by_coordinates(graph.nodes, options.covariates, stations));
  if (!options.has_own_edges) return first;
  FittedSpace second = by_graph();
  // The two are fitted to the same values only if all stations are in one block.
  return graph.nodes.comm().any(second.kernels.log_posterior > first.kernels.log_posterior)
             ? std::move(second)
             : std::move(first);
}

/// A history too short for folds in time tests the spatial model on the rows that it was fitted to.
std::vector<Fold> folds_or_whole(const Learned& learned, const History& history) {
  return learned.folds.empty() ? std::vector(kFolds, Fold{learned.prior, history}) : learned.folds;
}

/// Gives the nodes with no history their rows of priors over the stations.
class PriorExtender {
 public:
  PriorExtender(const Nodes& nodes, const NodeKinds& kinds, const FittedSpace& space,
                const LearningOptions& options, double inflation)
      : comm_(nodes.comm()),
        kinds_(kinds),
        options_(options),
        places_(space.embedding.nodes.at(kinds.others)),
        model_(space.embedding.stations, first_indices(space.embedding.stations.size()),
               space.kernels),
        inflation_(inflation) {}

  /// The remainder is correlated between places if sensors may go there. Collective.
  Prior extend(const Prior& stations, bool takes_sensors) const {
    const Prior others = model_.extend(stations, places_, inflation_);
    Prior prior = gather_prior({}, stations, kinds_.station_of);
    prior.mean(kinds_.others) = others.mean;
    prior.residual(kinds_.others) = others.residual;
    prior.seasonal(kinds_.others, Eigen::all) = others.seasonal;
    if (options_.band != nullptr) {
      prior.factor = options_.band->rows;
      prior.residual(kinds_.others).array() += stations.residual.mean();
      return prior;
    }
    const RowMatrix shared =
        takes_sensors ? remainder(stations.width(), others.residual) : RowMatrix(places_.size(), 0);
    RowMatrix loadings = RowMatrix::Zero(prior.nodes(), stations.width() + shared.cols());
    auto on_stations = loadings.leftCols(stations.width());
    on_stations = *prior.factor;
    on_stations(kinds_.others, Eigen::all) = *others.factor;
    on_stations *= stations.variance.cwiseSqrt().asDiagonal();
    loadings.rightCols(shared.cols())(kinds_.others, Eigen::all) = shared;
    prior.residual(kinds_.others) -= shared.rowwise().squaredNorm();
    prior = with_loadings(comm_, std::move(prior), loadings, kRoundingDirection);
    if (options_.persistence)
      prior.dynamics = constant_persistence(prior.width(), *options_.persistence);
    return prior;
  }

 private:
  RowMatrix remainder(Index width, const Vector& variances) const {
    constexpr Index kLeastRank = 100;
    constexpr double kMostShared = 0.9999;  // of a place's variance, so that a reading can be exact
    RowMatrix loadings = std::sqrt(inflation_) *
                         model_.remainder_loadings(comm_, places_, kinds_.other_positions,
                                                   std::max(kLeastRank, kMostCoefficients - width));
    for (Index i = 0; i < loadings.rows(); ++i)
      loadings.row(i) /=
          std::max(1.0, loadings.row(i).norm() / std::sqrt(kMostShared * variances[i]));
    return loadings;
  }

  const Communicator& comm_;
  const NodeKinds& kinds_;
  const LearningOptions& options_;
  Places places_;
  SpatialModel model_;
  double inflation_;
};

}  // namespace

Learned carry_to_nodes(const Graph& graph, const Components& components,
                       const std::vector<Index>& stations, const History& history,
                       const Completed& completed, Learned learned,
                       const LearningOptions& options) {
  const Nodes& nodes = graph.nodes;
  const NodeKinds kinds(nodes, stations);
  std::optional<PriorExtender> extender;
  if (count_of(stations) < nodes.total()) {
    const FittedSpace space = fit_space(graph, components, stations, completed, options);
    if (stations.size() > 1) {
      learned.hidden_stations = hide_stations(nodes.comm(), space.embedding.stations, completed,
                                              space.kernels, folds_or_whole(learned, history));
    }
    extender.emplace(nodes, kinds, space, options,
                     learned.hidden_stations.value_or(HiddenStations()).inflation);
  }
  const auto carried = [&](const Prior& known, bool takes_sensors) {
    if (!extender) return gather_prior({}, known, kinds.station_of);
    Prior prior = extender->extend(
        options.band != nullptr ? known : with_residuals_in_factor(known), takes_sensors);
    const double scale = learned.hidden_stations.value_or(HiddenStations()).interval_scale;
    prior.kriging_scale = kinds.spread<Vector>(Vector::Zero(known.nodes()), scale);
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
  learned.stations = count_of(stations);
  return learned;
}

}  // namespace vantage
