#include "vantage/core/learn/learn.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/error.hpp"
#include "vantage/core/base/indices.hpp"
#include "vantage/core/data/reporting.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/learn/all_stations.hpp"
#include "vantage/core/learn/cross_correlation.hpp"
#include "vantage/core/learn/intervals.hpp"
#include "vantage/core/learn/krige_to_nodes.hpp"
#include "vantage/core/learn/selection.hpp"
#include "vantage/core/learn/stations.hpp"
#include "vantage/core/learn/training.hpp"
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
    priors[number] = gather_prior(
        {}, copy_prior(fits.comm(), rank_of_task(fits.comm(), number), priors[number]), own);
  return priors;
}

/// A season that the prior follows is no drift, though it looks like one. Collective.
std::vector<PersistenceModel> persistence_beside_seasons(SampleFits& fits,
                                                         const Hyperparameters& chosen) {
  const History& history = fits.sample().history;
  const auto found = share_tasks(fits.comm(), fits.folds() + 1, [&](Index number) {
    if (number < fits.folds()) return TaskResult<char, PersistenceModel>{};
    Prior seasons = fits.fit(number).row_model(chosen).prior_for({});
    seasons.mean.setZero();
    return TaskResult<char, PersistenceModel>{
        0, fit_persistence(
               {}, seasons.transform.forward(history.values) - seasons.means_at(history.times))};
  });
  return found.back().items;
}

/// Fills in the last variable's training, and returns its prior at this rank's stations.
/// Collective.
Prior learn_at_stations(const Nodes& nodes, const Stations& stations, const Variable& variable,
                        const History& history, const LearnOptions& options, Training& all) {
  VariableTraining& training = all.variables.back();
  // A station costs the sample about as much as this many cost the final fits.
  constexpr double kSampleCost = 20;
  const double sample_work =
      kSampleCost * static_cast<double>(stations.sample.history.values.cols());
  const double chosen_at =
      sample_work / (sample_work + static_cast<double>(stations.positions.size()));
  const auto persistence = fit_persistence(nodes.comm(), stations.sample.history.values);
  const auto splits = time_splits(all.blocks, history.times, gap_for(persistence));
  const LearnOptions choosing = options.for_part(0, chosen_at);
  auto [fits, chosen] =
      select_hyperparameters(nodes.comm(), stations.sample, splits, variable, choosing);
  const auto intervals = calibrate_intervals(fits, chosen, variable, choosing);
  training.hyperparameters = chosen;
  training.drift = drift_correction(
      chosen.seasons.harmonics > 0 ? persistence_beside_seasons(fits, chosen) : persistence, splits,
      count_of(history.times));
  auto priors =
      stations.sample.is_whole
          ? priors_of_sample(fits, own_in_subset(nodes, stations.positions), chosen)
          : priors_of_all(fits, stations, history, chosen, options.for_part(chosen_at, 1));
  const auto records =
      all.reporting.variables[all.variables.size() - 1].at(picked(nodes.positions, stations.own));
  for (Index number = 0; number <= fits.folds(); ++number) {
    const Split& split = fits.split(number);
    Prior prior = prior_in_use(std::move(priors[number]), variable, options);
    prior.transform = fits.scale().transform;
    prior.deviation_scale = intervals[number].deviation_scale;
    prior.intervals = intervals[number].model;
    Vector dropout = dropout_variances(
        prior_variances(prior), reporting_chances(history, records, split.training, split.ages()),
        chosen.dropout_weight);
    training.folds.push_back({split, std::move(prior), std::move(dropout)});
  }
  Fold whole = std::move(training.folds.back());
  training.folds.pop_back();
  training.station_rows.assign(nodes.owned(), -1);
  for (Index s = 0; s < count_of(stations.own); ++s) training.station_rows[stations.own[s]] = s;
  training.dropout_variance.setZero(nodes.owned());
  training.dropout_variance(stations.own) = whole.dropout_variance;
  return std::move(whole.prior);
}

/// Appends the next variable's training, and returns its prior. Collective.
Prior learn_variable(const Dataset& data, const LearnOptions& options, Training& all) {
  constexpr double kFractionAtStations = 0.3;
  const Variable& variable = data.variables[all.variables.size()];
  const VariableReporting& reporting = all.reporting.variables[all.variables.size()];
  const Stations stations = find_stations(data, variable, reporting, options);
  VariableTraining& training = all.variables.emplace_back();
  const History& history = variable.history;
  if (count_of(stations.positions) == data.nodes().total())
    return learn_at_stations(data.nodes(), stations, variable, history, options, all);
  const Prior known = learn_at_stations(data.nodes(), stations, variable,
                                        {history.times, history.values(Eigen::all, stations.own)},
                                        options.for_part(0, kFractionAtStations), all);
  return krige_to_nodes(data, reporting, history, known, options.for_part(kFractionAtStations, 1),
                        training);
}

void check_history(const Dataset& data, const Reporting& reporting) {
  if (!data.has_history()) throw InputError("fit: the dataset has no history");
  for (std::size_t v = 0; v < data.variables.size(); ++v) {
    if (!reporting.variables[v].stations.empty()) continue;
    const std::string& name = data.variables[v].name;
    throw InputError("no node has enough readings" + (name.empty() ? "" : " of " + name) +
                     " to learn from");
  }
}

}  // namespace

Model fit(const Dataset& data, const LearnOptions& options) {
  if (options.persistence && !(std::abs(*options.persistence) < 1))
    throw InputError("fit: the persistence must lie between -1 and 1");
  for (const Variable& variable : data.variables) {
    if (options.transform.value_or(Transform::Kind::none) != Transform::Kind::none &&
        variable.limits.min < 0 && data.comm().any((variable.history.values.array() < 0).any()))
      throw InputError("fit: a square root or a logarithm needs readings that are not negative");
  }
  if (options.dense_stations < 2) throw InputError("fit: dense_stations must be at least 2");
  Reporting reporting = judge_reporting(data, options.keeps_stopped);
  check_history(data, reporting);
  Training training{fingerprint_of(data), std::move(reporting), choose_time_blocks(data)};
  Model model{data.nodes(), data.ids, data.raster};
  const auto count = static_cast<double>(data.variables.size());
  for (double done = 0; const Variable& variable : data.variables) {
    Prior prior =
        learn_variable(data, options.for_part(done / count, (done + 1) / count), training);
    model.variables.push_back(
        {variable.name, std::move(prior), Vector::Zero(data.nodes().owned()), variable.record});
    ++done;
  }
  LearnedCorrelation correlation = learn_cross_correlation(data, model, training);
  model.correlation = std::move(correlation.whole);
  training.fold_correlations = std::move(correlation.folds);
  model.training = std::make_shared<const Training>(std::move(training));
  return model;
}

Model stated_model(const Dataset& data, Prior prior, double noise) {
  if (data.variables.size() > 1)
    throw InputError("stated_model: the dataset has several variables");
  const Variable variable = data.variables.empty() ? Variable() : data.variables.front();
  prior.limits = variable.limits;
  Model model{data.nodes(), data.ids, data.raster};
  model.variables.push_back({variable.name, std::move(prior),
                             Vector::Constant(data.nodes().owned(), noise), variable.record});
  data.comm().agree([&] {
    const Prior& stated = model.variables.front().prior;
    if (!stated.factor || stated.nodes() != data.nodes().owned())
      throw InputError("stated_model: prior.factor needs a row for each of the dataset's nodes");
  });
  return model;
}

}  // namespace vantage
