#include "vantage/core/validate/scorer.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/estimate/batch.hpp"
#include "vantage/core/linalg/kernels.hpp"

namespace vantage {
namespace {

double steady_state_tolerance(const Trial& trial) {
  constexpr Index kNarrowWidth = 50;
  constexpr double kRoughTolerance = 3e-3;
  const bool narrow = std::ranges::any_of(trial.variables, [](const TrialVariable& variable) {
    return variable.nodes.width() <= kNarrowWidth && !variable.nodes.dynamics.scales;
  });
  return narrow || trial.precision == Trial::Precision::exact ? kSteadyStateTolerance
                                                              : kRoughTolerance;
}

bool is_scored(const TrialVariable& variable, Index row) {
  return variable.scored_rows.empty() || variable.scored_rows[row] != 0;
}

void score_row(const Trial& trial, const TrialVariable& variable, Index row, Reconstructor& state,
               Scorer& scorer) {
  const Vector estimates = state.estimates();
  scorer.add(row, entries(estimates));
  if (trial.sums_absolute) scorer.add_absolute();
  if (!trial.tests_intervals) return;
  Predictive found = state.predictive();
  if (variable.truth_noise.size() > 0)
    found.deviations = (found.deviations.cwiseAbs2() + variable.truth_noise).cwiseSqrt();
  scorer.add_intervals(found.standardized_errors(variable.truth->row(row)));
}

}  // namespace

void ErrorSums::add(const ErrorSums& other) {
  by_node += other.by_node;
  totals.undetermined_rows += other.totals.undetermined_rows;
  totals.read_cells += other.totals.read_cells;
  totals.read_squares += other.totals.read_squares;
  totals.tested += other.totals.tested;
  totals.covered += other.totals.covered;
  totals.absolute += other.totals.absolute;
}

Scorer::Scorer(const RowMatrix& truth, const std::vector<Index>& sensors, const RowMatrix& readings,
               bool sums_changes)
    : truth_(truth),
      sensors_(sensors),
      readings_(readings),
      sums_changes_(sums_changes),
      sums_(truth.cols()),
      errors_(Eigen::ArrayXd::Constant(truth.cols(), std::nan(""))),
      earlier_errors_(errors_) {}

void Scorer::add(Index row, std::span<const double> estimates) {
  const bool pairs = std::exchange(row_, row) == row - 1 && sums_changes_;
  const auto add_to = [&](Index column, const double* a, const double* b) {
    kernels::chosen().add_differences(errors_.size(), a, b, sums_.by_node.col(column).data(),
                                      sums_.by_node.col(column + 1).data());
  };
  errors_.swap(earlier_errors_);
  errors_ = truth_.row(row).transpose() - Vector::Map(estimates.data(), truth_.cols());
  add_to(0, truth_.row(row).data(), estimates.data());
  if (pairs) add_to(2, errors_.data(), earlier_errors_.data());
  for (Index s = 0; s < count_of(sensors_); ++s) {
    if (sensors_[s] < 0 || std::isnan(readings_(row, s) + errors_[sensors_[s]])) continue;
    sums_.totals.read_cells += 1;
    sums_.totals.read_squares += square(errors_[sensors_[s]]);
  }
}

void Scorer::add_intervals(const Vector& standardized_errors) {
  Eigen::ArrayXd sizes = standardized_errors.array().abs() / kNormal975;
  for (Index s = 0; s < count_of(sensors_); ++s) {
    if (sensors_[s] >= 0 && !std::isnan(readings_(row_, s))) sizes[sensors_[s]] = std::nan("");
  }
  for (const double size : sizes) {
    if (std::isnan(size)) continue;
    sums_.totals.tested += 1;
    sums_.totals.covered += size <= 1 ? 1 : 0;
    sums_.standardized_residuals.push_back(size);
  }
}

TrialVariable exactly_read(Prior nodes, const RowMatrix& truth, const std::vector<Index>& sites) {
  Sensors sensors{gather_prior({}, nodes, sites), Vector::Zero(count_of(sites)), sites};
  return {std::move(nodes), &truth, std::move(sensors), truth(Eigen::all, sites)};
}

std::vector<ErrorSums> score(const Trial& trial) {
  const Index rows = count_of(trial.times);
  std::vector<VariableReadings> readings;
  std::vector<Scorer> scorers;
  for (const TrialVariable& variable : trial.variables) {
    readings.push_back({variable.nodes, variable.sensors, variable.readings});
    scorers.emplace_back(*variable.truth, variable.sensors.indices, variable.readings,
                         trial.sums_changes);
  }
  const auto each_scored = [&](Index row, const auto& visit) {
    for (std::size_t v = 0; v < scorers.size(); ++v) {
      if (is_scored(trial.variables[v], row)) visit(v);
    }
  };
  if (rows > 0 && trial.precision == Trial::Precision::batch &&
      std::ranges::all_of(trial.variables, suits_batch, &TrialVariable::sensors)) {
    const auto estimates = estimate_in_batch(readings, trial.times, trial.correlation);
    for (Index t = 0; t < rows; ++t) {
      each_scored(t, [&](std::size_t v) {
        scorers[v].add(t, std::span(estimates[v].row(t).data(), estimates[v].cols()));
        if (trial.sums_absolute) scorers[v].add_absolute();
      });
    }
  } else {
    reconstruct(
        readings, trial.times, first_indices(rows),
        {trial.correlation, trial.smooths, trial.tests_intervals, steady_state_tolerance(trial)},
        [&](Index t, std::span<Reconstructor> states) {
          each_scored(t, [&](std::size_t v) {
            if (states.empty()) return scorers[v].add_undetermined_row();
            score_row(trial, trial.variables[v], t, states[v], scorers[v]);
          });
          if (trial.on_row && !states.empty()) trial.on_row(t, states);
        });
  }
  std::vector<ErrorSums> sums;
  sums.reserve(scorers.size());
  for (Scorer& scorer : scorers) sums.push_back(std::move(scorer).sums());
  return sums;
}

}  // namespace vantage
