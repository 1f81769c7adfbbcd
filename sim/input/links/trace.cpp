#include "vantage/sim/input/links/trace.hpp"

#include <algorithm>
#include <cmath>

namespace vantage {

namespace {

/// One link's measurements are in the order of time.
LinkTrace::Series series_of(std::span<const LinkTrace::Measurement> measurements,
                            const std::vector<int>& channels, double seconds) {
  Vector latest = Vector::Zero(count_of(channels));
  const auto take = [&](const LinkTrace::Measurement& measurement) {
    if (measurement.channel == LinkTrace::kEveryChannel) {
      latest.setConstant(measurement.delivery);
    } else {
      latest[std::ranges::lower_bound(channels, measurement.channel) - channels.begin()] =
          measurement.delivery;
    }
  };
  std::for_each(measurements.rbegin(), measurements.rend(), take);
  LinkTrace::Series series{{0}, {latest.mean()}};
  double powers = 0;
  double measured = 0;
  for (const auto& measurement : measurements) {
    take(measurement);
    if (measurement.seconds > series.times.back()) {
      series.times.push_back(measurement.seconds);
      series.deliveries.push_back(0);
    }
    series.deliveries.back() = latest.mean();
    if (std::isnan(measurement.power_dbm) || measurement.delivery == 0) continue;
    powers += measurement.power_dbm;
    ++measured;
  }
  if (measured > 0) series.power_dbm = powers / measured;
  for (std::size_t k = 0; k < series.times.size(); ++k) {
    const double end = k + 1 < series.times.size() ? series.times[k + 1] : seconds;
    series.mean_delivery += (end - series.times[k]) * series.deliveries[k];
  }
  series.mean_delivery = std::min(1.0, series.mean_delivery / seconds);
  return series;
}

}  // namespace

LinkTrace::LinkTrace(std::vector<Measurement> measurements, double seconds) : seconds_(seconds) {
  std::vector<int> channels;
  for (const Measurement& measurement : measurements) {
    const auto at = std::ranges::lower_bound(channels, measurement.channel);
    if (measurement.channel != kEveryChannel &&
        (at == channels.end() || *at != measurement.channel))
      channels.insert(at, measurement.channel);
  }
  if (channels.empty()) channels = {kEveryChannel};
  channels_ = count_of(channels);
  std::ranges::stable_sort(
      measurements, {}, [](const Measurement& m) { return std::tuple(m.from, m.to, m.seconds); });
  for (auto first = measurements.begin(); first != measurements.end();) {
    const auto end = std::find_if(first, measurements.end(), [&](const Measurement& other) {
      return other.from != first->from || other.to != first->to;
    });
    links_[{first->from, first->to}] = series_of({first, end}, channels, seconds);
    first = end;
  }
}

double LinkTrace::delivery(Index from, Index to, double seconds) const {
  const Series& series = links_.at({from, to});
  const auto after = std::ranges::upper_bound(series.times, std::fmod(seconds, seconds_));
  return series.deliveries[after - series.times.begin() - 1];
}

}  // namespace vantage
