#include "vantage/core/learn/spatial/hidden_stations.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/learn/cross_validation.hpp"
#include "vantage/core/model/low_rank.hpp"

namespace vantage {

namespace {

struct Split {
  std::vector<Index> hidden;
  std::vector<Index> seen;
};

/// Every fifth station, or fewer if that would be more than the figures need.
Split split_of(Index fold, Index stations) {
  constexpr Index kMaxHidden = 200;
  const Index stride = std::max(kFolds, stations / kMaxHidden);
  Split split;
  for (Index s = 0; s < stations; ++s)
    (s % stride == fold * (stride / kFolds) ? split.hidden : split.seen).push_back(s);
  return split;
}

/// Evenly spaced rows, as many as can be rebuilt quickly from so many stations.
History thinned(const History& history) {
  constexpr Index kCells = 30'000;
  const Index rows = history.values.rows();
  const Index count = std::min(rows, std::clamp<Index>(kCells / history.values.cols(), 10, 400));
  History some{{}, RowMatrix(count, history.values.cols())};
  for (Index k = 0; k < count; ++k) {
    some.times.push_back(history.times[k * rows / count]);
    some.values.row(k) = history.values.row(k * rows / count);
  }
  return some;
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

}  // namespace

std::optional<HiddenStations> spatial_cross_validation(const Communicator& comm,
                                                       const Places& stations,
                                                       const Completed& history,
                                                       const SpatialKernels& kernels,
                                                       const std::vector<Fold>& folds) {
  constexpr double kMinInflation = 0.25;  // a few stations can be hit by luck
  // With n degrees of freedom, a 95% interval is wider than the normal one by about this over n.
  constexpr double kStudentWidening = 1.25;
  std::array<History, kFolds> truths;
  double expected = 0;  // the squared error, in this rank's folds
  double widening = 0;
  const auto test_of = [&](Index k) {
    const auto [hidden, seen] = split_of(k, stations.size());
    const SpatialModel model(stations, seen,
                             fit_spatial_kernels(stations, history, seen, &kernels));
    const Prior known = with_residuals_in_factor(folds[k].prior);
    Prior prior = with_rows_of(known, hidden, model.extend(known, stations.at(hidden), 1));
    prior.dynamics = {};
    prior.kriging_scale = Vector::Ones(prior.nodes());
    truths[k] = thinned(folds[k].held_out);
    for (const Index s : hidden) {
      expected += prior.residual[s] *
                  static_cast<double>((!truths[k].values.col(s).array().isNaN()).count());
    }
    Sensors sensors{gather_prior({}, prior, seen), Vector::Zero(count_of(seen)), seen};
    widening += usual_widening(prior, sensors, truths[k], hidden) / kFolds;
    return FoldTest{prior, &truths[k], std::move(sensors), Vector::Zero(prior.nodes())};
  };
  const Validation found = validate_folds(comm, test_of);
  expected = comm.sum(expected);
  widening = comm.sum(widening);
  const ReplayScore score = found.pooled();
  if (score.unread_cells == 0) return std::nullopt;

  const double inflation = std::max(kMinInflation, score.squares / expected);
  // Errors with heavy tails would allow intervals narrower than their RMSE calls for, and a few
  // stations cannot be trusted that far.
  const double student = 1 + kStudentWidening / static_cast<double>(stations.size());
  const auto scale = [&](std::optional<Index> without) {
    return student * std::max(std::sqrt(inflation) / widening, found.interval_scale(without));
  };
  double covered = 0;
  for (Index k = 0; k < kFolds; ++k) {
    // A fold's intervals are tested on its own stations, so those must not have set their width.
    covered += static_cast<double>(std::ranges::count_if(
        found.misses[k], [most = scale(k)](double miss) { return miss <= most; }));
  }
  return HiddenStations{std::sqrt(score.squares / score.unread_cells), covered / score.unread_cells,
                        inflation, scale(std::nullopt) / std::sqrt(inflation)};
}

}  // namespace vantage
