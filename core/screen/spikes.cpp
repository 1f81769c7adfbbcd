#include "vantage/core/screen/spikes.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"

namespace vantage {
namespace {

constexpr double kOrdinary = 3;  // standardised

/// For each row; NaN if there is no reading, or too little to compare it with. A run is compared
/// with the values on either side of it.
Eigen::ArrayXf excesses_of(const SeriesWithNeighbours& series) {
  constexpr float kWidest = 3;  // so that spikes do not widen the usual width
  const auto& runs = series.runs;
  const Index rows = series.around.lowest.size();
  Eigen::ArrayXf own(runs.size());
  for (Index r = 0; r < own.size(); ++r)
    own[r] = static_cast<float>(series.profile.standardized(runs[r].value));
  Eigen::ArrayXf distances = Eigen::ArrayXf::Constant(rows, std::nanf(""));
  Eigen::ArrayXf widths = Eigen::ArrayXf::Zero(rows);
  for (Index r = 0; r < own.size(); ++r) {
    const float before = own[r > 0 ? r - 1 : 1];
    const float after = own[r + 1 < own.size() ? r + 1 : r - 1];
    for (Index t = runs[r].first; t <= runs[r].last; ++t) {
      const float lowest = std::min({series.around.lowest[t], before, after});
      const float highest = std::max({series.around.highest[t], before, after});
      distances[t] = runs[r].at_limit ? 0 : std::max(own[r] - highest, lowest - own[r]);
      widths[t] = highest - lowest;
    }
  }
  const auto compared = static_cast<float>((!distances.isNaN()).count());
  return distances / (widths + widths.min(kWidest).sum() / compared);
}

/// From the median, the distance to the 97% quantile over that to the 80% one. A normal
/// distribution has 2.2, and daily rain 4 or more.
double tail_ratio(std::vector<double> values) {
  const double median = quantile_of(values, 0.5);
  const double near = quantile_of(values, 0.8) - median;
  return near > 0 ? (quantile_of(values, 0.97) - median) / near : HUGE_VAL;
}

}  // namespace

SpikeTest::SpikeTest(const Panel& panel) {
  const Index most_stations = std::clamp<Index>(100'000 / panel.rows(), 12, 48);
  constexpr Index kMaxRows = 1000;
  constexpr double kHeavyTail = 3.8;
  constexpr double kHeavyTailOfRain = 2.8;
  constexpr double kOftenDry = 0.2;
  std::vector<double> tails;
  std::vector<double> excesses;
  std::vector<double> sizes;
  for (Index m = 0; m < panel.size(); ++m) {
    const auto& profile = panel.profile(m);
    if (!profile) continue;
    low_ = std::min(low_, profile->low);
    high_ = std::max(high_, profile->high);
    if (m % (panel.size() / most_stations + 1) != 0) continue;
    const Vector readings = panel.readings(m);
    const Eigen::ArrayXf own =
        excesses_of(SeriesWithNeighbours::of(panel, panel.column(m), readings).value());
    auto rows = first_indices(readings.size());
    std::erase_if(rows, [&](Index t) { return std::isnan(readings[t]); });
    rows = picked(rows, spread_indices(count_of(rows), kMaxRows));
    std::vector<double> values;
    for (const Index t : rows) {
      values.push_back(readings[t]);
      sizes.push_back(std::abs(profile->standardized(readings[t])));
      excesses.push_back(std::isfinite(own[t]) ? own[t] : 0);
    }
    tails.push_back(tail_ratio(std::move(values)));
  }
  if (tails.empty()) return;
  const double tail = quantile_of(tails, 0.5);
  heavy_tailed_ = tail > (panel.usual_fraction_at(0) > kOftenDry ? kHeavyTailOfRain : kHeavyTail);
  max_excess_ = std::max(1.0, 11 * quantile_of(excesses, 0.97));
  max_standardized_ =
      std::max(2.0, quantile_of(sizes, 0.98)) * std::clamp(0.6 * tail * tail, 3.0, 18.0);
}

bool SpikeTest::is_abrupt(const SeriesWithNeighbours& series, Index run) const {
  const auto size_at = [&](Index r) {
    return r < 0 || r >= count_of(series.runs)
               ? 0
               : std::abs(series.profile.standardized(series.runs[r].value));
  };
  return std::ranges::all_of(std::array{-1, 1}, [&](Index step) {
    Index r = run + step;
    for (int wild = 0; wild < (heavy_tailed_ ? 0 : 2) && size_at(r) > max_standardized_; ++wild)
      r += step;
    return size_at(r) < std::max(kOrdinary, size_at(run) / 10);
  });
}

bool SpikeTest::is_spike(const SeriesWithNeighbours& series, Index run, double excess) const {
  constexpr double kImpossible = 10;  // times the range
  const double value = series.runs[run].value;
  const double standardized = series.profile.standardized(value);
  // A cloudburst or a flood can be as local and as short as a fault.
  const bool may_be_real = heavy_tailed_ && standardized > -kOrdinary;
  if (std::abs(standardized) > max_standardized_) {
    const double outside = std::max(low_ - value, value - high_) / (high_ - low_);
    if (outside > kImpossible * (heavy_tailed_ ? 3 : 1) ||
        ((outside > 1 || !may_be_real) && is_abrupt(series, run)))
      return true;
  }
  return !may_be_real &&
         excess > (std::abs(standardized) > kOrdinary ? max_excess_ : 2 * max_excess_);
}

void SpikeTest::add_far_readings(const SeriesWithNeighbours& series, const Vector& readings,
                                 std::vector<FarReading>& found) const {
  constexpr double kFar = 6;
  const Eigen::ArrayXf excesses = excesses_of(series);
  const auto& runs = series.runs;
  for (Index r = 0; r < count_of(runs); ++r) {
    const ValueRun& run = runs[r];
    const double standardized = series.profile.standardized(run.value);
    const bool plain = run.length == 1 && run.value != 0 && std::abs(standardized) < kOrdinary &&
                       excesses[run.first] < max_excess_;
    if (run.at_limit || plain) continue;
    // An outage is likelier to give exactly 0 than the field is, so less evidence is needed.
    const bool outage =
        run.value == 0 &&
        excesses.segment(run.first, run.last - run.first + 1).mean() > max_excess_ / 4;
    for (Index t = run.first; t <= run.last; ++t) {
      const bool spike = outage || is_spike(series, r, excesses[t]);
      if ((spike || std::abs(standardized) > kFar) && !std::isnan(readings[t]))
        found.push_back({t, series.column, standardized > 0, spike});
    }
  }
}

void keep_lone_spikes(const Communicator& comm, Index rows, std::vector<FarReading>& readings) {
  constexpr Index kMinEvent = 2;
  const auto slot_of = [](const FarReading& r) { return 2 * r.row + (r.is_high ? 1 : 0); };
  if (!comm.any(std::ranges::any_of(readings, &FarReading::is_spike))) return readings.clear();
  std::vector<Index> counts(2 * rows);
  for (const FarReading& reading : readings) ++counts[slot_of(reading)];
  comm.sum_each(counts);
  // The least count that a Poisson process would seldom give in any row. Its rate is the ratio of
  // the rows with one to those with none, which events hardly change.
  std::array<Index, 2> events{};
  for (Index side = 0; side < 2; ++side) {
    std::vector<double> own(rows);
    for (Index t = 0; t < rows; ++t) own[t] = static_cast<double>(counts[2 * t + side]);
    const auto empty = static_cast<double>(std::ranges::count(own, 0));
    const double rate = 10 * empty > static_cast<double>(rows)
                            ? static_cast<double>(std::ranges::count(own, 1)) / empty
                            : quantile_of(own, 0.5);
    const auto log_chance = [rate](double k) {
      return k * std::log(rate) - rate - std::lgamma(k + 1);
    };
    events[side] = std::max(kMinEvent, static_cast<Index>(rate));
    while (log_chance(static_cast<double>(events[side])) >
           std::log(0.01 / static_cast<double>(rows)))
      ++events[side];
  }
  std::erase_if(readings, [&](const FarReading& r) {
    return !r.is_spike || counts[slot_of(r)] >= events[r.is_high ? 1 : 0];
  });
}

}  // namespace vantage
