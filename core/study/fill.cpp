#include "vantage/core/study/fill.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/learn/learn.hpp"
#include "vantage/core/validate/interval_fit.hpp"
#include "vantage/core/validate/outages.hpp"
#include "vantage/core/validate/splits.hpp"

namespace vantage {

namespace {

constexpr Index kStretch = 100;

/// The rows in which readings are hidden: of a long table, some stretches are enough.
std::vector<Index> tested_rows(const RowMatrix& values) {
  constexpr Index kMaxCells = 200'000;
  return some_stretches(values.rows(), std::max(kFolds * kStretch, kMaxCells / values.cols()),
                        kStretch);
}

/// Copies the gaps of other times into one short stretch of rows after another, until enough is
/// hidden. A table with few gaps gets outages too.
void hide_readings(RowMatrix& values) {
  constexpr double kHidden = 0.08;  // of the readings in the tested rows
  constexpr Index kMinRecord = 30;  // a shorter one cannot spare any
  constexpr Index kCopiedRows = 24;
  constexpr Index kMaxCopies = 40;  // into each stretch
  constexpr Index kOutageRows = 6;
  const auto rows = tested_rows(values);
  const Index count = count_of(rows);
  RowMatrix hidden = values(rows, Eigen::all);
  double wanted = kHidden * static_cast<double>((!hidden.array().isNaN()).count());
  const Index length = std::clamp<Index>(count / 20, 1, kCopiedRows);
  RandomStream random(0, Purpose::outages);
  for (Index copy = 0; copy < kMaxCopies * count / length && wanted > 0; ++copy) {
    const Index first = random.below(count - length + 1);
    const auto other = values.middleRows(random.below(values.rows() - length + 1), length).array();
    auto own = hidden.middleRows(first, length).array();
    wanted -= static_cast<double>((other.isNaN() && !own.isNaN()).count());
    own = other.isNaN().select(other, own);
  }
  if (wanted > 0) {
    const double fraction = wanted / static_cast<double>(hidden.size());
    hidden =
        with_outages(std::move(hidden), {std::min(kOutageRows, 1 + count / 10)}, fraction, random);
  }
  for (Index i = 0; i < values.cols(); ++i) {
    const Index readings = (!values.col(i).array().isNaN()).count();
    const Index lost =
        hidden.col(i).array().isNaN().count() - values.col(i)(rows).array().isNaN().count();
    if (readings >= kMinRecord && 2 * lost < readings) values.col(i)(rows) = hidden.col(i);
  }
}

}  // namespace

GapTest::GapTest(const SensorReadings& table) : positions(table.positions) {
  auto order = first_indices(count_of(table.times));
  std::ranges::stable_sort(order, {}, [&](Index t) { return table.times[t]; });
  truth = rows_of({table.times, table.values}, order);
  readings = truth.values;
  if (readings.size() > 0) hide_readings(readings);
}

std::vector<GapTest> hide_from_learning(Dataset& data) {
  const auto positions = first_indices(data.nodes().total());
  const auto own = own_indices(data.nodes(), positions);
  std::vector<GapTest> tests;
  for (Variable& variable : data.variables) {
    History& history = variable.history;
    const GapTest& test = tests.emplace_back(
        SensorReadings{positions, history.times, gather_columns(data.comm(), history.values, own)});
    auto rows = first_indices(test.readings.rows());
    std::erase_if(rows, [&](Index t) { return test.readings.row(t).array().isNaN().all(); });
    history = {picked(test.truth.times, rows), test.readings(rows, data.nodes().positions)};
  }
  return tests;
}

GapError calibrate_for_gaps(Prior& prior, const GapTest& test) {
  constexpr Index kMinErrors = 50;
  // A median has the least absolute error, by which fillings are judged.
  constexpr double kToleratedBias = 0.02;
  if (test.readings.size() == 0) return {};
  const auto rows = tested_rows(test.readings);
  const History truth = rows_of(test.truth, rows);
  Prior unfitted = gather_prior({}, prior, test.positions);
  unfitted.intervals.weights.resize(0);
  unfitted.deviation_scale = 1;
  Trial trial{truth.times,
              {exactly_read(unfitted, truth.values, first_indices(truth.values.cols()))}};
  TrialVariable& variable = trial.variables.front();
  variable.readings = test.readings(rows, Eigen::all);
  trial.precision = Trial::Precision::rough;
  trial.tests_intervals = trial.smooths = true;
  std::vector<std::vector<TestedError>> errors(kFolds);
  trial.on_row = [&](Index row, std::span<Reconstructor> states) {
    add_tested_errors(variable, row, states.front(), 1, errors[row * kFolds / count_of(rows)]);
  };
  score(trial);
  const auto fits = fit_intervals(errors, unfitted.intervals, kToleratedBias);
  GapError found;
  for (Index k = 0; k < kFolds; ++k) {
    for (const TestedError& error : errors[k]) {
      const double miss =
          error.truth - std::clamp(fits[k].estimate(error), prior.limits.min, prior.limits.max);
      ++found.hidden;
      found.mae += std::abs(miss);
      found.rmse += square(miss);
      found.coverage95 += fits[k].covers(error) ? 1 : 0;
    }
  }
  if (found.hidden >= kMinErrors) {
    prior.kriging_scale *= prior.deviation_scale / fits.back().deviation_scale;
    prior.deviation_scale = fits.back().deviation_scale;
    prior.intervals = fits.back().model;
  }
  const auto count = static_cast<double>(std::max<Index>(1, found.hidden));
  return {found.hidden, found.mae / count, std::sqrt(found.rmse / count), found.coverage95 / count};
}

FilledTable fill(const Communicator& comm, const StationTable& stations,
                 const VariableTable& table) {
  Dataset data = make_dataset(comm, stations, {table});
  const auto tests = hide_from_learning(data);
  Model model = gather_model(fit(data, {.refills = true}));
  const GapError error = calibrate_for_gaps(model.variables.front().prior, tests.front());
  ModelEstimates found = reconstruct_model(
      model, {{tests.front().positions, table.times, table.values}},
      {.smooths = true, .with_deviations = false, .level = 0.95, .keeps_readings = true});
  return {std::move(found.estimates.front()), std::move(found.lower.front()),
          std::move(found.upper.front()), error};
}

}  // namespace vantage
