#include "vantage/core/validate/splits.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"

namespace vantage {
namespace {

constexpr Index kMinTrainingRows = 2;

TimeBlocks equal_blocks(const std::vector<double>& times, Index folds, Index each) {
  TimeBlocks blocks{folds, {}};
  const Index count = folds * each;
  for (Index b = 0; b < count; ++b)
    blocks.starts.push_back(times[(b * count_of(times) + count - 1) / count]);
  return blocks;
}

/// The fraction of the stations that have too much of their record in one fold. Collective.
double fraction_concentrated(const Dataset& data, const TimeBlocks& blocks) {
  constexpr double kMaxInOneFold = 0.35;
  constexpr double kMinRecord = 10;  // a shorter one tests little in any blocks
  std::array<double, 2> counts{};
  for (const Variable& variable : data.variables) {
    const auto& [times, values] = variable.history;
    Eigen::ArrayXXd readings = Eigen::ArrayXXd::Zero(values.cols(), blocks.folds);
    for (Index t = 0; t < values.rows(); ++t)
      readings.col(blocks.fold_at(times[t])) +=
          (!values.row(t).transpose().array().isNaN()).cast<double>();
    for (const auto& station : readings.rowwise()) {
      if (station.sum() < kMinRecord) continue;
      counts[0] += station.maxCoeff() > kMaxInOneFold * station.sum() ? 1 : 0;
      counts[1] += 1;
    }
  }
  data.comm().sum_each(counts);
  return counts[0] / std::max(counts[1], 1.0);
}

}  // namespace

Vector Split::ages() const {
  const Index rows = count_of(training);
  Vector ages = Vector::LinSpaced(rows, static_cast<double>(rows - 1), 0);
  if (test.empty()) return ages;
  std::vector<Index> places;  // of the test's blocks among the training rows
  for (const Index row : test) {
    const Index place = std::ranges::lower_bound(training, row) - training.begin();
    if (places.empty() || places.back() != place) places.push_back(place);
  }
  for (Index t = 0; t < rows; ++t) {
    Index age = rows;
    for (const Index place : places) age = std::min(age, t < place ? place - 1 - t : t - place);
    ages[t] = static_cast<double>(age);
  }
  return ages;
}

Index TimeBlocks::fold_at(double time) const {
  return (std::ranges::upper_bound(starts, time) - starts.begin() - 1) % folds;
}

TimeBlocks choose_time_blocks(const Dataset& data) {
  constexpr Index kMaxBlocksEach = 8;
  constexpr Index kMinBlockRows = 4;
  constexpr double kFewStations = 0.05;
  const std::vector<double> times = common_rows(data).times;
  const Index folds = std::min(kFolds, count_of(times));
  TimeBlocks best = equal_blocks(times, folds, 1);
  double concentrated = fraction_concentrated(data, best);
  for (Index each = 2; each <= kMaxBlocksEach && concentrated > kFewStations &&
                       kMinBlockRows * folds * each <= count_of(times);
       each *= 2) {
    TimeBlocks finer = equal_blocks(times, folds, each);
    const double fraction = fraction_concentrated(data, finer);
    if (fraction >= concentrated) continue;
    best = std::move(finer);
    concentrated = fraction;
  }
  return best;
}

std::vector<Split> time_splits(const TimeBlocks& blocks, const std::vector<double>& times,
                               Index gap) {
  const Index rows = count_of(times);
  gap = std::min(gap, rows / count_of(blocks.starts) / 2);
  std::vector<Split> splits(blocks.folds);
  for (Index t = 0; t < rows; ++t) splits[blocks.fold_at(times[t])].test.push_back(t);
  for (Split& split : splits) {
    for (Index t = 0; t < rows; ++t) {
      const auto near = std::ranges::lower_bound(split.test, t - gap);
      if (near == split.test.end() || *near > t + gap) split.training.push_back(t);
    }
    if (count_of(split.training) < kMinTrainingRows) split = whole_split(rows);
  }
  return splits;
}

Split whole_split(Index rows) { return {first_indices(rows), {}}; }

Split station_split(Index fold, Index stations) {
  constexpr Index kMaxHidden = 200;
  const Index stride = std::max(kFolds, stations / kMaxHidden);
  Split split;
  for (Index s = 0; s < stations; ++s)
    (s % stride == fold * (stride / kFolds) ? split.test : split.training).push_back(s);
  return split;
}

History rows_of(const History& history, const std::vector<Index>& rows) {
  return {picked(history.times, rows), history.values(rows, Eigen::all)};
}

std::vector<char> trained_columns(const RowMatrix& values, const Split& split) {
  constexpr double kMinTrainingFraction = 0.3;
  const auto readings_in = [&](const std::vector<Index>& rows) {
    Eigen::ArrayXd readings = Eigen::ArrayXd::Zero(values.cols());
    for (const Index t : rows)
      readings += (!values.row(t).transpose().array().isNaN()).cast<double>();
    return readings;
  };
  const Eigen::ArrayXd training = readings_in(split.training);
  const Eigen::ArrayXd needed =
      (kMinTrainingFraction * (training + readings_in(split.test))).max(kMinTrainingRows);
  std::vector<char> trained(values.cols());
  for (Index i = 0; i < values.cols(); ++i)
    trained[i] = static_cast<char>(training[i] >= needed[i]);
  return trained;
}

History test_rows(const History& history, const Split& split) {
  History test = rows_of(history, split.test);
  const auto trained = trained_columns(history.values, split);
  for (Index i = 0; i < count_of(trained); ++i) {
    if (trained[i] == 0) test.values.col(i).setConstant(std::nan(""));
  }
  return test;
}

}  // namespace vantage
