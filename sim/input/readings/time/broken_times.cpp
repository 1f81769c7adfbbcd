#include "vantage/sim/input/readings/time/broken_times.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ctime>
#include <set>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// Whether sorted times that lie years from all others are no season of their own: they are very
/// few, or in the future, or start where clocks do after a reset.
bool is_clock_fault(std::span<const double> times) {
  constexpr Index kMinTimes = 5;
  const WrittenTime start = written_time(times.front() + kSecondsPerDay);  // in any zone
  return count_of(times) < kMinTimes || times.back() > static_cast<double>(std::time(nullptr)) ||
         start.year <= 1 ||
         (start.month == 1 && start.day <= 7 &&
          is_among(std::to_string(start.year), "1900 1904 1970 1980 2000 2001"));
}

}  // namespace

bool drop_stamps(const InputContext& context, RawReadings& all, const std::vector<char>& dropped,
                 std::string_view cause) {
  constexpr Index kOneIn = 20;
  const auto is_dropped = [&](const Observation& value) { return dropped[value.stamp] != 0; };
  const Index readings = context.comm.sum<Index>(std::ranges::count_if(all.values, is_dropped));
  if (kOneIn * readings > context.comm.sum(count_of(all.values)) ||
      2 * std::ranges::count(dropped, 1) > count_of(dropped))
    return false;
  const Stamp& first = all.stamps[std::ranges::find(dropped, 1) - dropped.begin()];
  if (readings > 0)
    context.log.warn(fmt::format("{}: left out {} whose times {}, such as {}",
                                 all.tables[first.table].table.place(first.line),
                                 counted(readings, "reading"), cause, in_quotes(first.label)));
  all.remove_values(is_dropped);
  Index sound = std::ranges::find(dropped, 0) - dropped.begin();
  for (Index k = 0; k < count_of(dropped); ++k) {
    if (dropped[k] == 0) sound = k;
    if (dropped[k] != 0) (all.stamps[k] = all.stamps[sound]).broken = true;
  }
  return true;
}

void drop_reset_times(const InputContext& context, RawReadings& observations) {
  constexpr double kYear = 366 * kSecondsPerDay;
  if (observations.time_kind != TimeKind::date) return;
  std::vector<double> times(observations.stamps.size());
  std::ranges::transform(observations.stamps, times.begin(), &Stamp::time);
  if (!std::ranges::is_sorted(times)) std::ranges::sort(times);
  // A gap parts two stretches if it is longer than the bulk of the times and than a year.
  const Index quarter = count_of(times) / 4;
  const double gap = std::max(kYear, 2 * (times[times.size() - 1 - quarter] - times[quarter]));
  std::set<double> faulty;
  for (auto begin = times.begin(), end = begin; begin != times.end(); begin = end) {
    for (++end; end != times.end() && *end - end[-1] <= gap;) ++end;
    if (2 * (end - begin) < count_of(times) && is_clock_fault({begin, end}))
      faulty.insert(begin, end);
  }
  if (faulty.empty()) return;
  std::vector<char> far(times.size());
  std::ranges::transform(observations.stamps, far.begin(),
                         [&](const Stamp& s) { return faulty.contains(s.time); });
  drop_stamps(context, observations, far, "lie years from all others");
}

}  // namespace vantage
