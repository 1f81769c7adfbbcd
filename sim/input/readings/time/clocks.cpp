#include "vantage/sim/input/readings/time/clocks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/values/zones.hpp"

namespace vantage {

namespace {

constexpr double kHour = 3600;

/// Clocks go back in the small hours of a Sunday, or just before: from September to November in the
/// north, and from February to April in the south. The hours on either side count too.
bool is_near_a_change(double local_seconds) {
  constexpr double kWeek = 7 * kSecondsPerDay;
  constexpr double kFirstSunday = 3 * kSecondsPerDay;
  const double since = local_seconds - kFirstSunday + 2 * kHour;
  if (since - kWeek * std::floor(since / kWeek) >= 7 * kHour) return false;
  const int month = written_time(local_seconds).month;
  return (month >= 9 && month <= 11) || (month >= 2 && month <= 4);
}

std::string where_is(const RawReadings& all, const Stamp& stamp) {
  return all.tables[stamp.table].table.place(stamp.line);
}

double commonest_offset(const std::vector<Stamp>& stamps) {
  std::map<double, Index> counts;
  for (const Stamp& stamp : stamps) {
    if (stamp.offset) ++counts[*stamp.offset];
  }
  return counts.empty() ? 0 : std::ranges::max_element(counts, {}, [](auto& entry) {
                                return entry.second;
                              })->first;
}

/// Gives offsets to the stamps that name a zone, and with `zone` to those that have none.
void look_up_offsets(const InputContext& context, RawReadings& all, const std::string& zone) {
  bool noted = false;
  for (Stamp& stamp : all.stamps) {
    if (!noted && is_shared_abbreviation(stamp.zone) && stamp.offset) {
      noted = true;
      context.log.note(fmt::format("{}: {} is taken as {}", where_is(all, stamp), stamp.zone,
                                   offset_text(*stamp.offset)));
    }
    if (stamp.offset || (stamp.zone.empty() && (zone.empty() || stamp.utc))) continue;
    stamp.offset =
        offset_on_clock(stamp.zone.empty() ? zone : stamp.zone, stamp.time, stamp.repeat > 0);
    stamp.repeat = 0;
  }
}

/// The history has no offsets, so later times are read on its clock.
void drop_offsets(const InputContext& context, RawReadings& all) {
  const std::string& zone = context.options.time_zone;
  const auto first =
      std::ranges::find_if(all.stamps, [](const Stamp& s) { return s.offset.has_value(); });
  if (first == all.stamps.end()) return;
  if (zone.empty()) {
    context.log.warn(
        fmt::format("{}: {} has an offset from UTC, and the times of the history have none, so its "
                    "clock time is "
                    "taken as written; --time-zone names the zone of the history",
                    where_is(all, *first), in_quotes(first->label)));
  } else {
    context.mark_applied("time_zone");
  }
  for (Stamp& stamp : all.stamps) {
    const double instant = stamp.time - stamp.offset.value_or(0);
    if (stamp.offset && !zone.empty())
      stamp.time = instant + offset_at_instant(zone, instant).value_or(0);
    stamp.offset.reset();
  }
}

}  // namespace

void split_repeated_hours(const InputContext& context, RawReadings& all) {
  if (all.time_kind != TimeKind::date) return;
  std::vector<bool> near(all.stamps.size());
  for (std::size_t k = 0; k < near.size(); ++k)
    near[k] = !all.stamps[k].offset && !all.stamps[k].utc && is_near_a_change(all.stamps[k].time);
  struct Reading {
    Index table;
    int rank;
    Index index;  ///< among that rank's values
    Observation value;
  };
  std::vector<Reading> found_near;
  for (Index v = 0; v < count_of(all.values); ++v) {
    if (near[all.values[v].stamp])
      found_near.push_back(
          {all.origin(v).first - all.tables.data(), context.comm.rank(), v, all.values[v]});
  }
  found_near = context.comm.gather(found_near);
  std::ranges::stable_sort(found_near, {}, &Reading::table);
  std::map<double, std::map<Local, std::vector<const Reading*>>> readings;  // by time and station
  for (const Reading& reading : found_near)
    readings[all.stamps[reading.value.stamp].time][reading.value.station].push_back(&reading);
  const auto is_doubled = [&](double time) {
    const auto found = readings.find(time);
    return found != readings.end() && 2 * std::ranges::count_if(found->second, [](auto& entry) {
                                        return entry.second.size() == 2;
                                      }) > count_of(found->second);
  };
  std::vector<std::string> labels;
  for (const auto& [time, stations] : readings) {
    if (!is_doubled(time) || is_doubled(time - kHour) || is_doubled(time + kHour) ||
        !readings.contains(time - kHour) || !readings.contains(time + kHour))
      continue;
    std::optional<Local> again;  // a wide table has a stamp for the second row already
    for (const auto& [station, values] : stations) {
      if (values.size() != 2) continue;
      Local stamp = values[1]->value.stamp;
      if (!again) labels.push_back(all.stamps[stamp].label);
      if (!again && !all.stamps[stamp].own_row) all.stamps.push_back(Stamp(all.stamps[stamp]));
      if (!all.stamps[stamp].own_row) stamp = static_cast<Local>(all.stamps.size() - 1);
      if (values[1]->rank == context.comm.rank()) all.values[values[1]->index].stamp = stamp;
      again = stamp;
      all.stamps[stamp].repeat = 1;
    }
  }
  if (labels.empty() || !context.options.time_zone.empty() || !all.stamps.front().zone.empty())
    return;
  context.log.warn(fmt::format(
      "{}: local time repeats an hour as clocks go back, and both rows are kept: {}; --time-zone "
      "puts them an hour apart",
      all.source(), listed_in_quotes(labels, 3)));
}

Timeline settle_zones(const InputContext& context, RawReadings& all, const Timeline* earlier) {
  using Zone = Timeline::Zone;
  Timeline timeline{all.time_kind, Zone::local};
  if (all.time_kind != TimeKind::date) return timeline;
  const Zone before =
      earlier != nullptr && earlier->kind == TimeKind::date ? earlier->zone : Zone::unknown;
  const auto is_bare = [](const Stamp& stamp) {
    return !stamp.offset && !stamp.utc && stamp.zone.empty();
  };
  const std::string zone = before == Zone::local ? "" : context.options.time_zone;
  if (!zone.empty() && std::ranges::any_of(all.stamps, is_bare)) context.mark_applied("time_zone");
  look_up_offsets(context, all, zone);
  if (before == Zone::local) drop_offsets(context, all);

  const auto bare = std::ranges::find_if(all.stamps, is_bare);
  const bool zoned =
      std::ranges::any_of(all.stamps, [](const Stamp& s) { return s.offset.has_value(); });
  timeline.offset =
      zoned || before != Zone::offsets ? commonest_offset(all.stamps) : earlier->offset;
  if (bare != all.stamps.end() && (zoned || before == Zone::offsets)) {
    context.log.warn(fmt::format(
        "{}: {} has no offset from UTC, and {} have one, so it is taken as {} like most of those; "
        "--time-zone names its zone",
        where_is(all, *bare), in_quotes(bare->label),
        zoned ? "other times" : "the times of the history", offset_text(timeline.offset)));
  }
  if (earlier != nullptr && earlier->kind == TimeKind::date && before == Zone::unknown &&
      timeline.offset != 0) {
    context.log.warn(
        all.source() +
        ": the times have offsets from UTC, and the model does not record whether those "
        "of its history had; if they had none, run place again");
  }
  timeline.zone = zoned || before == Zone::offsets ? Zone::offsets
                  : bare == all.stamps.end()       ? Zone::utc
                                                   : Zone::local;
  for (Stamp& stamp : all.stamps) {
    if (is_bare(stamp) && timeline.zone == Zone::offsets) stamp.offset = timeline.offset;
    stamp.time -= stamp.offset.value_or(0);
  }
  return timeline;
}

}  // namespace vantage
