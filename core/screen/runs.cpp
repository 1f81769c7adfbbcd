#include "vantage/core/screen/runs.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"

namespace vantage {
namespace {

std::vector<ValueRun> runs_of(const Vector& readings) {
  std::vector<ValueRun> runs;
  runs.reserve(readings.size());
  for (Index t = 0; t < readings.size(); ++t) {
    if (std::isnan(readings[t])) continue;
    if (runs.empty() || runs.back().value != readings[t]) runs.push_back({readings[t], t, t, 0});
    runs.back().last = t;
    ++runs.back().length;
  }
  return runs;
}

/// An extreme value, or 0, is a limit if the station often returns to it or most stations have it.
/// A run at an extreme that the readings glide into and out of is at one too.
void mark_limits(const Panel& panel, const StationProfile& profile, std::vector<ValueRun>& runs) {
  constexpr Index kManyReturns = 6;
  constexpr double kSharedFraction = 0.05;
  Index readings = 0;
  double steps = 0;
  for (Index r = 0; r < count_of(runs); ++r) {
    readings += runs[r].length;
    if (r > 0) steps += std::min(profile.scale, std::abs(runs[r].value - runs[r - 1].value));
  }
  const double usual_step = steps / static_cast<double>(runs.size() - 1);
  for (const double extreme : {profile.low, profile.high, 0.0}) {
    Index returns = 0;
    Index count = 0;
    Index beyond = 0;
    for (const ValueRun& run : runs) {
      returns += run.value == extreme ? 1 : 0;
      count += run.value == extreme ? run.length : 0;
      beyond += (extreme < profile.mean ? run.value < extreme : run.value > extreme) ? 1 : 0;
    }
    const bool is_usual =
        returns >= kManyReturns &&
        (3 * count >= readings || (10 * count >= readings && 50 * beyond <= count));
    if (!is_usual && panel.usual_fraction_at(extreme) < kSharedFraction) continue;
    for (ValueRun& run : runs) run.at_limit |= run.value == extreme;
  }
  for (Index r = 1; r + 1 < count_of(runs); ++r) {
    const double value = runs[r].value;
    if (runs[r].length == 1 || (value > profile.low && value < profile.high)) continue;
    runs[r].at_limit |= std::max(std::abs(runs[r - 1].value - value),
                                 std::abs(runs[r + 1].value - value)) <= 1.5 * usual_step;
  }
}

/// Tests runs at a limit. An episode is a stretch in which the neighbours are so far from the limit
/// that the station usually leaves it too, as when it rains all around.
class EpisodeTest {
 public:
  EpisodeTest(const SeriesWithNeighbours& series, double limit)
      : distances_((series.around.lowest + series.around.highest) *
                   (limit < series.profile.mean ? 1.0F : -1.0F)) {
    std::vector<double> away;
    for (const ValueRun& run : series.runs) {
      if (run.value != limit && !std::isnan(distances_[run.first]))
        away.push_back(distances_[run.first]);
    }
    if (count_of(away) < kMinScreenedReadings) return;
    threshold_ = static_cast<float>(quantile_of(away, 0.5));
    for (const ValueRun& run : series.runs)
      (run.value == limit ? staying_ : leaving_) += rows_in_episodes(run);
  }

  bool is_implausible(const ValueRun& run) const {
    constexpr double kMinChance = 0.05;
    constexpr double kImplausible = 1e-6;
    if (leaving_ == 0 || 10 * run.length < 9 * (run.last - run.first)) return false;
    double episodes = 0;
    for (Index t = run.first + 1; t <= run.last; ++t)
      episodes += distances_[t] > threshold_ && distances_[t - 1] <= threshold_ ? 1 : 0;
    const double staying = staying_ - rows_in_episodes(run);
    return std::pow(std::max(kMinChance, staying / (staying + leaving_)), episodes) < kImplausible;
  }

 private:
  double rows_in_episodes(const ValueRun& run) const {
    return static_cast<double>(
        (distances_.segment(run.first, run.last - run.first + 1) > threshold_).count());
  }

  Eigen::ArrayXf distances_;
  float threshold_ = 0;
  double staying_ = 0;
  double leaving_ = 0;
};

/// A station with few runs cannot show how long its own usually are, so the others decide.
std::vector<ValueRun> stuck_among_few(const Panel& panel, Index column,
                                      std::vector<ValueRun> runs) {
  std::erase_if(runs, [&](const ValueRun& run) {
    return run.at_limit || run.length < kMinScreenedReadings ||
           panel.fraction_repeating(column, run.first, run.last) > 0.5 ||
           panel.may_rest_at(column, run.value);
  });
  return runs;
}

}  // namespace

std::optional<SeriesWithNeighbours> SeriesWithNeighbours::of(const Panel& panel, Index column,
                                                             const Vector& readings) {
  const auto profile = StationProfile::of(readings);
  if (!profile) return std::nullopt;
  SeriesWithNeighbours series{column, *profile, panel.around(column, readings, *profile),
                              runs_of(readings)};
  mark_limits(panel, *profile, series.runs);
  return series;
}

std::vector<ValueRun> stuck_runs(const Panel& panel, const SeriesWithNeighbours& series) {
  constexpr Index kTimesUsual = 6;
  constexpr Index kMinZeros = 4;
  if (std::ranges::max(series.runs, {}, &ValueRun::length).length < kMinZeros) return {};
  std::vector<double> lengths;
  for (const ValueRun& run : series.runs) {
    if (!run.at_limit) lengths.push_back(static_cast<double>(run.length));
  }
  if (count_of(series.runs) < kMinScreenedReadings)
    return stuck_among_few(panel, series.column, series.runs);
  if (count_of(lengths) < kMinScreenedReadings) return {};
  const double usual = quantile_of(lengths, 0.95);
  // Where repeats are common, as with coarse readings of a slow quantity, their lengths vary more.
  const auto too_long = static_cast<Index>(kTimesUsual * usual * std::sqrt(usual));
  std::vector<ValueRun> stuck;
  std::optional<EpisodeTest> at_floor;
  std::optional<EpisodeTest> at_ceiling;
  for (const ValueRun& run : series.runs) {
    const bool may_be_outage = run.value == 0 && !run.at_limit;
    if (run.length < (may_be_outage ? std::max(kMinZeros, too_long / 3) : too_long) ||
        panel.fraction_repeating(series.column, run.first, run.last) > (run.at_limit ? 1 : 0.5))
      continue;
    auto& test = run.value < series.profile.mean ? at_floor : at_ceiling;
    if (run.at_limit && !test) test.emplace(series, run.value);
    if (!run.at_limit || (test && test->is_implausible(run))) stuck.push_back(run);
  }
  return stuck;
}

std::vector<ValueRun> stuck_throughout(const Panel& panel, Index column, const Vector& readings) {
  return stuck_among_few(panel, column, runs_of(readings));
}

}  // namespace vantage
