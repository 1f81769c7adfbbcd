#include "vantage/sim/input/readings/overview.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/time/steps.hpp"

namespace vantage {

namespace {

void describe_dates(const Readings& readings, ReadingsOverview& overview) {
  const Timeline& timeline = readings.record.timeline;
  std::vector<double> seconds(readings.history.times.size());
  std::ranges::transform(readings.history.times, seconds.begin(), [](double days) {
    return std::round(days * kSecondsPerDay * 1000) / 1000;
  });
  std::ranges::sort(seconds);
  overview.step_seconds = usual_seconds(seconds);
  if (const auto& grid = timeline.grid)
    overview.step_seconds = grid->step.seconds + grid->step.months * kSecondsPerMonth;
  const auto is_midnight = [&](double time) {
    return std::fmod(time + timeline.offset, kSecondsPerDay) == 0;
  };
  const bool clock = !std::ranges::all_of(seconds, is_midnight);
  const auto text = [&](double time) {
    return clock ? iso_text(time, true) + (timeline.zone == Timeline::Zone::offsets ? "Z" : "")
                 : iso_text(time + timeline.offset, false);
  };
  overview.first = text(seconds.front());
  overview.last = text(seconds.back());
}

}  // namespace

ReadingsOverview overview_of(const Readings& readings) {
  const History& history = readings.history;
  ReadingsOverview overview;
  overview.name = readings.variable.empty() ? "value" : readings.variable;
  overview.unit = readings.record.unit;
  overview.rows = history.values.rows();
  ColumnRange all;
  for (const ColumnRange& range : readings.ranges) {
    overview.stations += range.readings > 0 ? 1 : 0;
    all = {all.readings + range.readings, std::min(all.min, range.min),
           std::max(all.max, range.max), all.sum + range.sum};
  }
  overview.readings = all.readings;
  overview.min = all.min;
  overview.max = all.max;
  overview.mean = all.sum / static_cast<double>(all.readings);
  if (history.times.empty()) return overview;
  const auto [first, last] = std::ranges::minmax_element(history.times);
  overview.first = readings.time_labels[first - history.times.begin()];
  overview.last = readings.time_labels[last - history.times.begin()];
  if (readings.record.timeline.kind == TimeKind::date) describe_dates(readings, overview);
  return overview;
}

std::string overview_text(const Readings& readings) {
  const ReadingsOverview overview = overview_of(readings);
  std::string text = fmt::format("{}: {}, {} from {} to {}", readings.source,
                                 counted(overview.stations, "station"),
                                 counted(overview.rows, "time"), overview.first, overview.last);
  if (const auto seconds = overview.step_seconds) {
    const bool months = std::fmod(*seconds, kSecondsPerMonth) == 0;
    text += ", step " + step_text(months ? Step{0, static_cast<int>(*seconds / kSecondsPerMonth)}
                                         : Step{*seconds});
  }
  if (overview.readings == 0) return text + "; no readings";
  return text +
         fmt::format(
             "; {}{} from {:.6g} to {:.6g}, mean {:.6g}{}", counted(overview.readings, "reading"),
             readings.variable.empty() ? "" : " of " + in_quotes(readings.variable), overview.min,
             overview.max, overview.mean, overview.unit.empty() ? "" : ", in " + overview.unit) +
         (readings.circular ? ", as directions" : "");
}

}  // namespace vantage
