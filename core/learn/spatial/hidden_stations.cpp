#include "vantage/core/learn/spatial/hidden_stations.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/model/low_rank.hpp"
#include "vantage/core/validate/cross_validation.hpp"
#include "vantage/core/validate/splits.hpp"

namespace vantage {

namespace {

/// Evenly spaced rows, as many as can be reconstructed quickly from so many stations.
History thinned(const History& history) {
  constexpr Index kCells = 30'000;
  const Index rows = history.values.rows();
  const Index count = std::clamp<Index>(kCells / history.values.cols(), 10, 400);
  return rows_of(history, even_steps(rows, count));
}

/// The deviations at the hidden stations over those of their residuals alone, in a median row.
double usual_widening(const Prior& prior, const Sensors& sensors, const History& truth,
                      const std::vector<Index>& hidden) {
  constexpr Index kMaxRows = 21;
  const Index rows = truth.values.rows();
  const Index count = std::min(rows, kMaxRows);
  Reconstructor reconstructor(prior, sensors);
  std::vector<double> ratios(count, 1.0);
  for (Index k = 0; k < count && !hidden.empty(); ++k) {
    const Index t = k * rows / count;
    reconstructor.step(truth.times[t], truth.values.row(t)(sensors.indices));
    ratios[k] = reconstructor.deviations()(hidden).norm() / std::sqrt(prior.residual(hidden).sum());
  }
  std::ranges::nth_element(ratios, ratios.begin() + count / 2);
  return ratios[count / 2];
}

/// The squared error that the prior expects at the hidden stations' readings because others had not
/// opened, had closed or were in an outage. The future does not repeat that, as it does usual gaps.
double expected_of_absences(const Prior& prior, const Sensors& sensors, const History& truth,
                            const std::vector<Index>& hidden,
                            const std::vector<StationRecord>& records) {
  Reconstructor reconstructor(prior, sensors);
  const RowMatrix rows = (*prior.factor)(hidden, Eigen::all);
  std::map<std::vector<bool>, Eigen::ArrayXd> known;
  const auto variances_with = [&](const std::vector<bool>& absent) -> const Eigen::ArrayXd& {
    const auto [found, is_new] = known.try_emplace(absent);
    if (!is_new) return found->second;
    reconstructor.step(0, Vector::NullaryExpr(count_of(absent), [&](Index s) {
                         return absent[s] ? std::nan("") : 0;
                       }));
    return found->second = quadratic_forms(rows, reconstructor.covariance());
  };
  const std::vector<bool> none(sensors.indices.size());
  double sum = 0;
  for (Index t = 0; t < truth.values.rows(); ++t) {
    std::vector<bool> absent;
    absent.reserve(none.size());
    for (const Index s : sensors.indices)
      absent.push_back(!records[s].is_in_service(truth.times[t]));
    if (absent == none) continue;
    const Eigen::ArrayXd values = truth.values.row(t)(hidden);
    sum += values.isNaN().select(0, variances_with(absent) - variances_with(none)).sum();
  }
  return sum;
}

}  // namespace

std::optional<HiddenStations> spatial_cross_validation(const Communicator& comm,
                                                       const Places& stations,
                                                       const Completed& history,
                                                       const std::vector<StationRecord>& records,
                                                       const SpatialKernels& kernels,
                                                       const std::vector<StationFold>& folds) {
  constexpr double kMinInflation = 0.25;  // a few stations can be hit by luck
  // With n degrees of freedom, a 95% interval is wider than the normal one by about this over n.
  constexpr double kStudentWidening = 1.25;
  if (folds.empty()) return std::nullopt;
  History truth;
  double expected = 0;  // the squared error, in this rank's folds
  double of_absences = 0;
  double widening = 0;
  const auto trial_of = [&](Index k, Index) {
    const StationFold& fold = folds[k % folds.size()];
    const auto [seen, hidden] = station_split(k, stations.size());
    const SpatialModel model(stations, seen,
                             fit_spatial_kernels(stations, history, seen, &kernels));
    const Prior known = with_residuals_in_factor(fold.prior);
    Prior prior = with_rows_of(known, hidden, model.extend(known, stations.at(hidden), 1));
    prior.dynamics = {};
    prior.kriging_scale = Vector::Ones(prior.nodes());
    truth = thinned(fold.held_out);
    for (const Index s : hidden) {
      expected +=
          prior.residual[s] * static_cast<double>((!truth.values.col(s).array().isNaN()).count());
    }
    Trial trial{truth.times, {exactly_read(prior, truth.values, seen)}};
    trial.precision = Trial::Precision::exact;
    trial.tests_intervals = true;
    const Sensors& sensors = trial.variables.front().sensors;
    of_absences += expected_of_absences(prior, sensors, truth, hidden, records);
    widening += usual_widening(prior, sensors, truth, hidden) / kFolds;
    return trial;
  };
  const Validation found = cross_validate(comm, kFolds, 1, trial_of).front();
  expected = comm.sum(expected);
  widening = comm.sum(widening);
  const ErrorSums sums = found.pooled();
  const double cells = sums.totals.tested;
  if (cells == 0) return std::nullopt;
  const double squares = sums.squares().sum() * expected / (expected + comm.sum(of_absences));
  const double inflation = std::max(kMinInflation, squares / expected);
  // Errors with heavy tails would allow intervals narrower than their RMSE calls for, and a few
  // stations cannot be trusted that far.
  const double student = 1 + kStudentWidening / static_cast<double>(stations.size());
  const auto scale = [&](std::optional<Index> without) {
    return student * std::max(std::sqrt(inflation) / widening, found.interval_scale(without));
  };
  double covered = 0;
  for (Index k = 0; k < kFolds; ++k) {
    // A fold's intervals are tested on its own stations, so those must not have set their width.
    covered += static_cast<double>(
        std::ranges::count_if(found.folds[k].front().standardized_residuals,
                              [most = scale(k)](double size) { return size <= most; }));
  }
  // Each hidden station's part of the squared error is one sample.
  const Eigen::ArrayXd parts = sums.squares() / positive_or(sums.squares().sum());
  const double count = std::max(2.0, static_cast<double>((parts > 0).count()));
  return HiddenStations{std::sqrt(squares / cells), covered / cells, inflation,
                        scale(std::nullopt) / std::sqrt(inflation),
                        std::sqrt(std::max(count * parts.square().sum() - 1, 0.5) / (count - 1))};
}

}  // namespace vantage
