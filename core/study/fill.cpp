#include "vantage/core/study/fill.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/learn/learn.hpp"
#include "vantage/core/learn/training.hpp"
#include "vantage/core/validate/interval_fit.hpp"
#include "vantage/core/validate/outages.hpp"

namespace vantage {

namespace {

/// The table with more gaps, which are copies of its own from other times. Those have the lengths
/// of real ones, and strike the same stations together.
RowMatrix with_copied_gaps(const RowMatrix& values) {
  constexpr double kMinHidden = 0.05;  // of the readings
  constexpr double kGoldenRatio = 0.6180339887498949;
  constexpr int kMaxCopies = 40;
  constexpr Index kOutageRows = 6;
  const Index rows = values.rows();
  const Index gaps = values.array().isNaN().count();
  const auto hides_enough = [&](const RowMatrix& hidden) {
    return static_cast<double>(hidden.array().isNaN().count() - gaps) >=
           kMinHidden * static_cast<double>(values.size() - gaps);
  };
  RowMatrix hidden = values;
  for (int copy = 1; copy <= kMaxCopies && gaps > 0; ++copy) {
    const auto shift = static_cast<Index>(copy * kGoldenRatio * static_cast<double>(rows));
    for (Index t = 0; t < rows; ++t) {
      const auto other = values.row((t + shift) % rows).array();
      hidden.row(t) = other.isNaN().select(other, hidden.row(t));
    }
    if (hides_enough(hidden)) return hidden;
  }
  return with_outages(std::move(hidden), {std::min(kOutageRows, 1 + rows / 10)}, kMinHidden,
                      RandomStream(0, Purpose::outages));
}

}  // namespace

GapModel::GapModel(const Model& model, bool has_seen_table) : model_(gather_model(model)) {
  for (VariableModel& variable : model_.variables) variable.noise.setZero();
  if (!has_seen_table || !model.training) return;
  block_starts_ = model.training->blocks.starts;
  const auto own = own_indices(model.nodes, first_indices(model.nodes.total()));
  for (const VariableTraining& variable : model.training->variables) {
    auto& priors = folds_.emplace_back();
    for (Index k = 0; k < count_of(variable.folds); ++k)
      priors.push_back(variable.fold_prior(model.nodes.comm(), k, own));
  }
}

void GapModel::select(const std::vector<Index>& positions) {
  Nodes& nodes = model_.nodes;
  const Index count = count_of(positions);
  model_.ids = std::make_shared<NodeIds>(Communicator(), picked(model_.ids->all(), positions));
  nodes = {
      Layout({}, count), nodes.space, first_indices(count),
      nodes.space == Space::none ? std::vector<Point>() : picked(nodes.coordinates, positions)};
  for (VariableModel& variable : model_.variables) {
    variable.prior = gather_prior({}, variable.prior, positions);
    variable.noise.setZero(count);
  }
  for (auto& priors : folds_) {
    for (Prior& prior : priors) prior = gather_prior({}, prior, positions);
  }
}

GapError GapModel::calibrate(Index variable, const SensorReadings& table) {
  constexpr Index kMaxCells = 40'000;  // in each fold
  constexpr Index kStretch = 200;
  constexpr Index kMinErrors = 200;
  // A median has the least absolute error, by which fillings are judged.
  constexpr double kToleratedBias = 0.02;
  Prior& whole = model_.variables[variable].prior;
  if (table.values.size() == 0) return {};
  auto order = first_indices(count_of(table.times));
  std::ranges::stable_sort(order, {}, [&](Index t) { return table.times[t]; });
  const History truth = rows_of({table.times, table.values}, order);
  const RowMatrix readings = with_copied_gaps(truth.values);
  const TimeBlocks blocks{folds_.empty() ? kFolds : count_of(folds_[variable]), block_starts_};
  std::vector<std::vector<Index>> rows(blocks.folds);
  for (Index t = 0; t < count_of(order); ++t) {
    rows[folds_.empty() ? t * kFolds / count_of(order)
                        : blocks.fold_at(std::max(truth.times[t], blocks.starts.front()))]
        .push_back(t);
  }
  IntervalModel unfitted = whole.intervals;
  unfitted.weights.resize(0);
  ErrorSums sums(truth.values.cols());
  std::vector<std::vector<TestedError>> errors(rows.size());
  for (Index k = 0; k < blocks.folds; ++k) {
    const auto some =
        picked(rows[k], some_stretches(count_of(rows[k]),
                                       std::max(kStretch, kMaxCells / readings.cols()), kStretch));
    const History part = rows_of(truth, some);
    Prior prior = gather_prior({}, folds_.empty() ? whole : folds_[variable][k], table.positions);
    prior.limits = whole.limits;
    prior.intervals = unfitted;
    prior.deviation_scale = 1;
    Trial trial{part.times,
                {exactly_read(std::move(prior), part.values, first_indices(readings.cols()))}};
    trial.variables.front().readings = readings(some, Eigen::all);
    trial.precision = Trial::Precision::rough;
    trial.sums_absolute = trial.tests_intervals = trial.smooths = true;
    trial.on_row = [&](Index row, std::span<Reconstructor> states) {
      add_tested_errors(trial.variables.front(), row, states.front(), 1, errors[k]);
    };
    sums.add(score(trial).front());
  }
  const double hidden = sums.cells().sum() - sums.totals.read_cells;
  if (hidden == 0) return {};
  const auto fits = fit_intervals(errors, unfitted, kToleratedBias);
  double covered = 0;
  for (std::size_t k = 0; k < errors.size(); ++k)
    covered += static_cast<double>(std::ranges::count_if(
        errors[k], [&](const TestedError& error) { return fits[k].covers(error); }));
  if (hidden >= kMinErrors) {
    whole.kriging_scale *= whole.deviation_scale / fits.back().deviation_scale;
    whole.deviation_scale = fits.back().deviation_scale;
    whole.intervals = fits.back().model;
  }
  return {static_cast<Index>(hidden), sums.totals.absolute / hidden,
          std::sqrt(sums.squares().sum() / hidden), covered / hidden};
}

FilledTable fill(const Communicator& comm, const StationTable& stations,
                 const VariableTable& table) {
  GapModel model(fit(make_dataset(comm, stations, {table}), {.refills = true}), true);
  const SensorReadings readings{first_indices(count_of(stations.ids)), table.times, table.values};
  const GapError error = model.calibrate(0, readings);
  ModelEstimates found = reconstruct_model(
      model.model(), {readings}, {.smooths = true, .with_deviations = false, .level = 0.95});
  return {std::move(found.estimates.front()), std::move(found.lower.front()),
          std::move(found.upper.front()), error};
}

}  // namespace vantage
