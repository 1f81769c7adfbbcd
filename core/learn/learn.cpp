#include "vantage/core/learn/learn.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/graph/subset.hpp"
#include "vantage/core/learn/reporting.hpp"
#include "vantage/core/learn/selection.hpp"
#include "vantage/core/learn/spatial/all_nodes.hpp"
#include "vantage/core/learn/stations.hpp"
#include "vantage/core/model/low_rank.hpp"
#include "vantage/core/parallel/tasks.hpp"

namespace vantage {

namespace {

/// The sample's own priors at this rank's stations, in the order of the fits. Collective.
std::vector<Prior> priors_of_sample(SampleFits& fits, const std::vector<Index>& own,
                                    const Hyperparameters& chosen) {
  std::vector<Prior> priors(fits.folds() + 1);
  fits.share([&](Index number, SampleFit& fit) {
    priors[number] = fit.prior(chosen);
    return std::vector<double>();
  });
  for (Index number = 0; number < count_of(priors); ++number)
    priors[number] =
        gather_prior({}, copy_prior(fits.comm(), fits.rank_of(number), priors[number]), own);
  return priors;
}

/// A fold's prior only has to choose and test so many sites, and to those its later directions are
/// as good as residuals.
Index fold_width(const LearnOptions& options) {
  constexpr Index kDirectionsPerSite = 4;
  constexpr Index kMinWidth = 100;
  if (options.most_sites == 0) return kMaxCoefficients;
  return std::clamp(kDirectionsPerSite * options.most_sites, kMinWidth, kMaxCoefficients);
}

/// Fits all stations with what the sample has chosen, and with its weights on the rows. `history`
/// has this rank's stations. Collective.
std::vector<Prior> priors_of_all(SampleFits& fits, const Stations& stations, const History& history,
                                 const Hyperparameters& chosen, const LearnOptions& options) {
  const auto& comm = fits.comm();
  const auto found = share_tasks(comm, fits.folds() + 1, [&](Index number) {
    const Vector& weights = fits.fit(number).row_weights(chosen);
    return TaskResult<KernelTarget, double>{fits.fit(number).kernel_target(chosen),
                                            {weights.begin(), weights.end()}};
  });
  std::optional<KernelOnModes> kernel = stations.kernel;
  std::vector<Prior> priors;
  for (Index number = 0; number <= fits.folds(); ++number) {
    const HeldOutRows held_out = fits.held_out(number);
    History seen = rows_of(history, held_out, false);
    Anomalies anomalies(complete_by_components(comm, std::move(seen.values)), seen.times,
                        held_out.first, chosen);
    anomalies.weights = Vector::Map(found[number].items.data(), anomalies.rows());
    const Prior prior =
        stations.band
            ? fit_band(comm, anomalies, *stations.band)
            : fit_low_rank(
                  comm, anomalies, *stations.modes,
                  kernel ? std::optional(kernel->of(comm, found[number].value)) : std::nullopt,
                  chosen.shrinkage, number < fits.folds() ? fold_width(options) : kMaxCoefficients);
    priors.push_back(
        with_mean_and_dynamics(comm, prior, anomalies, seen.times,
                               stations.band ? stations.band->projection : *prior.factor, chosen));
    options.report(static_cast<double>(number + 1) / static_cast<double>(fits.folds() + 1));
  }
  return priors;
}

/// The options for a part of the work, which runs from one share of it to another.
LearnOptions for_part(LearnOptions options, double from, double to) {
  if (options.progress)
    options.progress = [=, whole = options.progress](double share) {
      whole(std::lerp(from, to, share));
    };
  return options;
}

/// All is over this rank's stations, which are the history's columns. Collective.
Learned learn_at_stations(const Nodes& nodes, const Stations& stations, const History& history,
                          const LearnOptions& options) {
  // A station costs the sample about as much as this many cost the final fits.
  constexpr double kSampleCost = 20;
  const double sample_work =
      kSampleCost * static_cast<double>(stations.sample.history.values.cols());
  const double chosen_at =
      sample_work / (sample_work + static_cast<double>(stations.positions.size()));
  SampleFits fits(nodes.comm(), stations.sample);
  const auto [chosen, scales] = select_hyperparameters(fits, for_part(options, 0, chosen_at));
  auto priors =
      stations.are_all_in_sample()
          ? priors_of_sample(fits, own_in_subset(nodes, stations.positions), chosen)
          : priors_of_all(fits, stations, history, chosen, for_part(options, chosen_at, 1));
  std::vector<Fold> folds;
  for (Index number = 0; number <= fits.folds(); ++number) {
    const HeldOutRows held_out = fits.held_out(number);
    Prior prior = prior_in_use(std::move(priors[number]), options);
    prior.deviation_scale = scales[number];
    Vector dropout = dropout_variances(
        prior_variances(prior), reporting_chances(history.values, held_out.first, held_out.end),
        chosen.dropout_weight);
    folds.push_back({std::move(prior), rows_of(history, held_out, true), std::move(dropout)});
  }
  Fold whole = std::move(folds.back());
  folds.pop_back();
  return {std::move(whole.prior), chosen, std::move(folds), count_of(stations.positions),
          std::move(whole.dropout_variance)};
}

}  // namespace

History own_columns(const Nodes& nodes, const History& history) {
  return {history.times,
          RowMatrix::NullaryExpr(history.values.rows(), nodes.owned(), [&](Index t, Index i) {
            return nodes.positions[i] < history.values.cols()
                       ? history.values(t, nodes.positions[i])
                       : std::nan("");
          })};
}

std::vector<Index> stations_of(const Nodes& nodes, const History& own) {
  const Vector readings = readings_in_columns(own.values);
  std::vector<Index> stations;
  for (Index i = 0; i < readings.size(); ++i) {
    if (readings[i] >= kMinReadings) stations.push_back(nodes.positions[i]);
  }
  stations = nodes.comm().gather(stations);
  std::ranges::sort(stations);
  return stations;
}

Learned learn_from_own_columns(const Graph& graph, const Components& components, const History& own,
                               const LearnOptions& options) {
  const Nodes& nodes = graph.nodes;
  const Stations stations = find_stations(graph, components, own, options);
  if (count_of(stations.positions) == nodes.total())
    return learn_at_stations(nodes, stations, own, options);
  constexpr double kShareAtStations = 0.3;
  const History known{own.times, own.values(Eigen::all, stations.own)};
  return krige_to_nodes(
      graph, components, stations.positions, own,
      learn_at_stations(nodes, stations, known, for_part(options, 0, kShareAtStations)),
      for_part(options, kShareAtStations, 1));
}

Learned learn_prior(const Graph& graph, const Components& components, const History& history,
                    const LearnOptions& options) {
  return learn_from_own_columns(graph, components, own_columns(graph.nodes, history), options);
}

}  // namespace vantage
