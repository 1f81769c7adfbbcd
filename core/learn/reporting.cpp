#include "vantage/core/learn/reporting.hpp"

#include <algorithm>
#include <cmath>

namespace vantage {

namespace {

/// The share of a history that counts as recent.
constexpr double kRecentShare = 0.1;

}  // namespace

Vector readings_in_columns(const RowMatrix& values) {
  Vector readings = Vector::Zero(values.cols());
  for (const auto& row : values.rowwise())
    readings += (!row.array().isNaN()).cast<double>().matrix().transpose();
  return readings;
}

Vector reporting_chances(const RowMatrix& values, Index first, Index end) {
  constexpr double kShortestHalfLife = 5;  // in rows; with fewer, one gap would say too much
  const double half_life =
      std::max(kShortestHalfLife, kRecentShare * static_cast<double>(values.rows()));
  Vector missed = Vector::Zero(values.cols());
  double total = 0;
  for (Index t = 0; t < values.rows(); ++t) {
    if (t >= first && t < end) continue;
    const double weight =
        std::exp2(-static_cast<double>(t < first ? first - 1 - t : t - end) / half_life);
    missed += weight * values.row(t).array().isNaN().cast<double>().matrix().transpose();
    total += weight;
  }
  return (1 - missed.array() / total).max(0);
}

Vector dropout_variances(const Vector& variances, const Vector& chances, double weight) {
  constexpr double kMinChance = 1e-3;  // a station at this chance is already worth nothing
  return weight * (chances.array().max(kMinChance).inverse() - 1) * variances.array();
}

std::vector<Stopped> stopped_columns(const History& history, double long_time) {
  constexpr Index kMinSilentRows = 5;
  constexpr double kBeyondLongestGap = 1.5;  // so that a seasonal station's winter is no end
  // A station under repair can be silent for a tenth of a short series, so those need more rows.
  constexpr double kRowsOfRepair = 20;
  constexpr double kShareOfShortHistory = 0.25;
  const auto& times = history.times;
  const Index rows = count_of(times);
  const double many_rows =
      std::max(kRecentShare * static_cast<double>(rows),
               std::min(kRowsOfRepair, kShareOfShortHistory * static_cast<double>(rows)));
  std::vector<Index> last(history.values.cols(), -1);
  std::vector<double> longest_gap(last.size(), 0.0);
  for (Index t = 0; t < rows; ++t) {
    for (Index i = 0; i < count_of(last); ++i) {
      if (std::isnan(history.values(t, i))) continue;
      if (last[i] >= 0) longest_gap[i] = std::max(longest_gap[i], times[t] - times[last[i]]);
      last[i] = t;
    }
  }
  std::vector<Stopped> stopped;
  for (Index i = 0; i < count_of(last); ++i) {
    const Index silent_rows = rows - 1 - last[i];
    if (last[i] < 0 || silent_rows < kMinSilentRows) continue;
    const double silence = times.back() - times[last[i]];
    const bool is_long = silence >= long_time || static_cast<double>(silent_rows) >= many_rows;
    if (is_long && silence > kBeyondLongestGap * longest_gap[i]) stopped.push_back({i, last[i]});
  }
  return stopped;
}

}  // namespace vantage
