#include "vantage/sim/input/readings/time/steps.hpp"

#include <fmt/core.h>
#include <set>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/numbers.hpp"
#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

constexpr double kWeekSeconds = 7 * kSecondsPerDay;
constexpr double kFirstMonday = 4 * kSecondsPerDay;
/// Times that differ by less than this fraction of a step are the same.
constexpr double kSameTime = 1e-6;
constexpr std::array<double, 27> kRoundSeconds{
    1,   2,   3,   5,    10,   15,   20,   30,    60,    120,   180,   240,   300,  360,
    600, 720, 900, 1200, 1800, 3600, 7200, 10800, 14400, 21600, 28800, 43200, 86400};

/// Of sorted times; 0 if they are all the same.
double median_gap(std::span<const double> times) {
  std::vector<double> gaps;
  for (std::size_t t = 1; t < times.size(); ++t) {
    if (times[t] > times[t - 1]) gaps.push_back(times[t] - times[t - 1]);
  }
  return gaps.empty() ? 0 : quantile_of(gaps, 0.5);
}

bool is_within(double value, double target, double fraction) {
  return std::abs(value - target) <= fraction * target;
}

Step round_step(double seconds) {
  if (is_within(seconds, kSecondsPerMonth, 0.1)) return {0, 1};
  if (is_within(seconds, kWeekSeconds, 0.1)) return {kWeekSeconds};
  return {std::ranges::min(kRoundSeconds, {},
                           [&](double round) { return std::abs(std::log(round / seconds)); })};
}

/// The seconds in one unit of the stamps: numbers as large as a Unix time are taken for one. 0 if
/// it is not known.
double seconds_per_unit(const RawReadings& all) {
  if (all.time_kind == TimeKind::date) return 1;
  const double first = all.time_kind == TimeKind::number ? all.stamps.front().time : 0;
  if (first >= 1e8 && first < 1e10) return 1;
  return first >= 1e11 && first < 1e13 ? 1e-3 : 0;
}

bool spans_days(const StepGrid& grid, const Timeline& timeline) {
  return timeline.kind == TimeKind::date &&
         (grid.step.months > 0 || grid.step.seconds >= kSecondsPerDay);
}

/// Bins lie on the local clock. Days follow each stamp's own, and shorter steps the commonest.
double clock_time(const StepGrid& grid, const Timeline& timeline, const Stamp& stamp) {
  return stamp.time + (spans_days(grid, timeline) ? stamp.offset.value_or(0) : timeline.offset);
}

std::string label_of(const StepGrid& grid, const Timeline& timeline, double mark) {
  if (timeline.kind != TimeKind::date) return fmt::format("{}", mark);
  const bool days = spans_days(grid, timeline);
  if (timeline.zone != Timeline::Zone::offsets || days) return iso_text(mark, !days);
  return iso_text(mark, true) + (timeline.offset == 0 ? "Z" : offset_text(timeline.offset));
}

/// On the local clock.
double mark_of(const StepGrid& grid, double time) {
  if (grid.step.months == 0) {
    const double bin = std::floor((time - grid.start) / grid.step.seconds + 1e-9);
    return std::round((grid.start + grid.mark + bin * grid.step.seconds) * 1e6) / 1e6;
  }
  const WrittenTime date = written_time(time);
  const int month = (12 * date.year + date.month - 1) / grid.step.months * grid.step.months;
  WrittenTime first;
  first.year = month / 12;
  first.month = month % 12 + 1;
  return first.local_seconds();
}

/// Each station's distinct times, and what a grid would do to them. The ranks share the stations,
/// and the calls that count readings are collective.
class Schedules {
 public:
  Schedules(const Communicator& comm, const RawReadings& all, const Timeline& timeline)
      : comm_(comm), all_(all), timeline_(timeline) {
    order_.resize(all.stamps.size());
    std::iota(order_.begin(), order_.end(), 0);
    const auto time_of = [&](Local k) { return all.stamps[k].time; };
    if (!std::ranges::is_sorted(order_, {}, time_of)) std::ranges::sort(order_, {}, time_of);
    std::vector<Local> row_of(order_.size());
    for (const Local k : order_) {
      if (times_.empty() || time_of(k) > times_.back()) {
        order_[times_.size()] = k;
        times_.push_back(time_of(k));
      }
      row_of[k] = static_cast<Local>(times_.size() - 1);
    }
    order_.resize(times_.size());
    row_of_ = std::move(row_of);
  }

  /// All times are whole numbers of that step apart.
  bool lie_on(double step) const {
    return step > 0 && std::ranges::all_of(times_, [&](double time) {
             return std::abs(std::remainder(time - times_.front(), step)) <= kSameTime * step;
           });
  }
  /// As in a clean table, which need not be looked at station by station.
  bool are_plainly_regular() const {
    return 2 * comm_.sum(count_of(all_.values)) >= count_of(times_) * count_of(all_.stations) &&
           lie_on(median_gap(times_));
  }

  /// The usual gap of each station that has several times.
  std::vector<double> own_steps() {
    rows_.resize(all_.stations.size());
    readings_.resize(times_.size());
    std::vector<std::vector<std::array<Local, 2>>> parcels(comm_.size());
    for (const Observation& value : all_.values)
      parcels[value.station % comm_.size()].push_back({value.station, row_of_[value.stamp]});
    for (const auto& parcel : comm_.exchange(std::move(parcels))) {
      for (const auto& [station, row] : parcel) rows_[station].push_back(row);
    }
    std::vector<double> steps;
    std::vector<double> times;
    for (auto& rows : rows_) {
      if (!std::ranges::is_sorted(rows)) std::ranges::sort(rows);
      rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
      times.clear();
      for (const Local row : rows) {
        times.push_back(times_[row]);
        ++readings_[row];
      }
      if (rows.size() > 1) steps.push_back(median_gap(times));
    }
    comm_.sum_each(readings_);
    return comm_.gather(steps);
  }

  struct Effect {
    double collided = 0;  ///< the fraction of readings that meet another of their station's
    double gain = 1;      ///< in the fraction of the matrix that is filled
    bool unites = false;  ///< some bin has more stations than any one of its times
  };
  Effect effect_of(const StepGrid& grid) const {
    std::vector<Local> bin_of(times_.size());
    std::vector<Index> fullest;
    double last = -HUGE_VAL;
    for (std::size_t row = 0; row < times_.size(); ++row) {
      const double mark = mark_of(grid, clock_time(grid, timeline_, all_.stamps[order_[row]]));
      if (mark > last) fullest.push_back(0);
      last = std::max(last, mark);
      bin_of[row] = static_cast<Local>(fullest.size() - 1);
      fullest.back() = std::max(fullest.back(), readings_[row]);
    }
    double before = 0;
    double after = 0;
    for (const auto& rows : rows_) {
      before += static_cast<double>(rows.size());
      for (std::size_t k = 0; k < rows.size(); ++k)
        after += k == 0 || bin_of[rows[k]] != bin_of[rows[k - 1]] ? 1 : 0;
    }
    before = comm_.sum(before);
    after = comm_.sum(after);
    return {
        1 - after / before,
        after / static_cast<double>(fullest.size()) / (before / static_cast<double>(times_.size())),
        after > std::accumulate(fullest.begin(), fullest.end(), 0.0)};
  }

  /// Bins that start at round times, unless those would cut through the readings of one step. With
  /// `nearest`, readings that all come just before a round time go to it.
  StepGrid fit(const Step& step, bool nearest) const {
    const StepGrid round{step, wrapped(step.seconds, kWeekSeconds) == 0 ? kFirstMonday : 0};
    if (step.months > 0) return round;
    const Phases phases = phases_on(round);
    const double cut = step.seconds * phases.gap_middle;
    StepGrid shifted{step, round.start + cut, step.seconds - cut};
    if (nearest && !spans_days(round, timeline_) && phases.gap >= 0.5) {
      if (phases.commonest) shifted.mark = wrapped(*phases.commonest - cut, step.seconds);
      return shifted;
    }
    constexpr double kTight = 0.8;
    if (phases.gap >= kTight) return phases.straddles ? shifted : round;
    return nearest && effect_of(shifted).collided < effect_of(round).collided ? shifted : round;
  }

 private:
  /// Where in a step the readings fall, in fractions of it.
  struct Phases {
    double gap = 0;  ///< the longest stretch that has next to none
    double gap_middle = 0;
    bool straddles = false;           ///< the readings lie on both sides of the step's start
    std::optional<double> commonest;  ///< the time into the step that nearly all have
  };

  Phases phases_on(const StepGrid& grid) const {
    constexpr Index kSlots = 120;
    std::array<double, kSlots> counts{};
    std::array<double, kSlots> first{};
    std::array<double, kSlots> at_first{};
    double total = 0;
    for (std::size_t row = 0; row < times_.size(); ++row) {
      const double phase = wrapped(
          clock_time(grid, timeline_, all_.stamps[order_[row]]) - grid.start, grid.step.seconds);
      const Index slot =
          std::clamp<Index>(static_cast<Index>(phase / grid.step.seconds * kSlots), 0, kSlots - 1);
      const auto readings = static_cast<double>(readings_[row]);
      if (counts[slot] == 0) first[slot] = phase;
      if (phase == first[slot]) at_first[slot] += readings;
      counts[slot] += readings;
      total += readings;
    }
    Phases phases;
    Index run = 0;
    for (Index k = 0; k < 2 * kSlots; ++k) {
      run = counts[k % kSlots] < total / kSlots / 2 ? std::min(run + 1, kSlots) : 0;
      if (at_first[k % kSlots] >= 0.9 * total) phases.commonest = first[k % kSlots];
      if (static_cast<double>(run) <= phases.gap * kSlots + 0.5) continue;
      phases.gap = static_cast<double>(run) / kSlots;
      phases.gap_middle = wrapped(static_cast<double>(k + 1) / kSlots - phases.gap / 2, 1);
      phases.straddles = k < kSlots - 1;
    }
    return phases;
  }

  const Communicator& comm_;
  const RawReadings& all_;
  const Timeline& timeline_;
  std::vector<double> times_;  ///< distinct and sorted: the rows
  std::vector<Local> order_;   ///< a stamp of each row
  std::vector<Local> row_of_;  ///< by stamp
  std::vector<Index> readings_;
  std::vector<std::vector<Local>> rows_;  ///< by station
};

StepGrid requested_grid(const Communicator& comm, const RawReadings& all, const Timeline& timeline,
                        Step step) {
  const double unit = seconds_per_unit(all);
  if (unit == 0 || (step.months > 0 && all.time_kind != TimeKind::date)) {
    throw error_in(all.source(), fmt::format("--step {} needs times that are dates, and {} is none",
                                             step_text(step), in_quotes(all.stamps.front().label)));
  }
  Schedules schedules(comm, all, timeline);
  schedules.own_steps();
  step.seconds /= unit;
  return schedules.fit(step, false);
}

/// Whether some stations give daily means, stamped at midnight, while others give hours. If those
/// are few, they may as well be readings at midnight, and that is an error. Collective.
bool mixes_days_and_hours(const InputContext& context, const RawReadings& all) {
  std::vector<Local> in_day(all.stamps.size());
  std::ranges::transform(all.stamps, in_day.begin(), [](const Stamp& s) {
    return wrapped(s.time + s.offset.value_or(0), kSecondsPerDay) != 0;
  });
  if (all.time_kind != TimeKind::date || 2 * std::ranges::count(in_day, 1) < count_of(in_day))
    return false;
  std::vector<Index> counts(2 * all.stations.size());  // at midnight, and at other times
  for (const Observation& value : all.values)
    ++counts[2 * Index{value.station} + in_day[value.stamp]];
  context.comm.sum_each(counts);
  std::vector<std::string> daily;
  Index hourly = 0;
  for (std::size_t s = 0; s < all.stations.size(); ++s) {
    if (counts[2 * s] >= 3 && counts[2 * s + 1] == 0) daily.push_back(all.stations[s]);
    hourly += counts[2 * s + 1] > counts[2 * s] ? 1 : 0;
  }
  if (daily.empty() || hourly == 0) return false;
  const std::string found =
      fmt::format("{}: one value a day, where other stations have hours: {}; ", all.source(),
                  listed_in_quotes(daily));
  if (10 * count_of(daily) < hourly)
    throw InputError(found +
                     "--step 1d takes daily means at all stations, and --step none takes these for "
                     "readings at midnight");
  context.log.note(found + "all are read as daily means, as with --step 1d");
  return true;
}

}  // namespace

std::optional<Step> parse_step(std::string_view text) {
  const std::string lower = lowered(trimmed(text));
  if (lower == "none") return Step();
  const auto letter = std::min(lower.size(), lower.find_first_not_of("0123456789."));
  const double count = letter == 0 ? 1 : parse_number(lower.substr(0, letter)).value_or(0);
  const auto unit = trimmed(std::string_view(lower).substr(letter));
  if (count < 1e-3 || count > 1e6) return std::nullopt;
  if (is_among(unit, "month months mo") && count == std::floor(count) && count <= 1200)
    return Step{0, static_cast<int>(count)};
  for (const auto& [names, seconds] :
       {std::pair("s sec second seconds", 1.0), std::pair("min minute minutes", 60.0),
        std::pair("h hr hour hours", 3600.0), std::pair("d day days", kSecondsPerDay),
        std::pair("w week weeks", kWeekSeconds)}) {
    if (is_among(unit, names)) return Step{count * seconds};
  }
  return std::nullopt;
}

std::string step_text(const Step& step) {
  if (step.is_none()) return "none";
  if (step.months > 0) return step.months == 1 ? "month" : fmt::format("{}month", step.months);
  for (const auto& [unit, seconds] :
       {std::pair("d", kSecondsPerDay), std::pair("h", 3600.0), std::pair("min", 60.0)}) {
    if (std::fmod(step.seconds, seconds) == 0)
      return fmt::format("{}{}", step.seconds / seconds, unit);
  }
  return fmt::format("{}s", step.seconds);
}

std::optional<StepGrid> find_grid(const InputContext& context, const RawReadings& all,
                                  const Timeline& timeline) {
  // Alignment must fill the matrix by a good deal, or else cost next to no readings.
  constexpr double kClearGain = 1.25;
  constexpr double kFewCollisions = 0.05;
  if (const auto& step = context.options.step) {
    if (step->is_none() || !context.comm.any(!all.values.empty())) return std::nullopt;
    return requested_grid(context.comm, all, timeline, *step);
  }
  if (all.time_kind == TimeKind::label || all.stations.size() < 2) return std::nullopt;
  if (mixes_days_and_hours(context, all)) return StepGrid{{kSecondsPerDay}};
  Schedules schedules(context.comm, all, timeline);
  if (schedules.are_plainly_regular()) return std::nullopt;
  auto steps = schedules.own_steps();
  if (steps.empty() || schedules.lie_on(std::ranges::min(steps))) return std::nullopt;
  const double usual = quantile_of(steps, 0.5);
  const double unit = seconds_per_unit(all);
  const double digit = std::pow(10, std::floor(std::log10(usual)) - 1);
  Step step = unit == 0 || usual * unit < 0.7 ? Step{digit * std::round(usual / digit)}
                                              : round_step(usual * unit);
  if (unit != 0 && usual * unit >= 0.7) step.seconds /= unit;
  if ((step.months > 0 && all.time_kind != TimeKind::date) ||
      !(step.months > 0 || step.seconds > 1e-5))
    return std::nullopt;
  const StepGrid grid = schedules.fit(step, true);
  const auto effect = schedules.effect_of(grid);
  const bool short_step = step.months == 0 && unit != 0 && step.seconds * unit <= kSecondsPerDay;
  const bool helps = effect.collided <= kFewCollisions ? effect.unites || effect.gain >= kClearGain
                                                       : short_step && effect.gain >= kClearGain;
  return helps ? std::optional(grid) : std::nullopt;
}

Index put_on_grid(const StepGrid& grid, const Timeline& timeline, std::vector<Stamp>& stamps) {
  const bool days = spans_days(grid, timeline);
  std::unordered_map<double, std::string> labels;
  Index moved = 0;
  for (Stamp& stamp : stamps) {
    const double mark = mark_of(grid, clock_time(grid, timeline, stamp));
    if (days || grid.step.seconds > 3600) stamp.repeat = 0;
    if (std::abs(mark - timeline.offset - stamp.time) >
        kSameTime * std::min(1.0, grid.step.seconds)) {
      const auto [label, fresh] = labels.try_emplace(mark);
      if (fresh) label->second = label_of(grid, timeline, mark);
      stamp.label = label->second;
      ++moved;
    }
    stamp.time = mark - timeline.offset;
  }
  return moved;
}

std::optional<double> usual_seconds(const std::vector<double>& seconds) {
  const double gap = median_gap(seconds);
  if (gap == 0) return std::nullopt;
  const Step round = round_step(gap);
  if (round.months > 0 && is_within(gap, kSecondsPerMonth, 0.08) && gap >= 29 * kSecondsPerDay)
    return kSecondsPerMonth;
  return is_within(gap, round.seconds, 0.02) ? round.seconds : std::round(gap * 1000) / 1000;
}

bool add_missing_steps(const StepGrid& grid, const Timeline& timeline, double most,
                       std::vector<Stamp>& stamps) {
  std::set<double> marks;
  for (const Stamp& stamp : stamps) marks.insert(stamp.time + timeline.offset);
  const double length =
      grid.step.months > 0 ? grid.step.months * kSecondsPerMonth : grid.step.seconds;
  if ((*marks.rbegin() - *marks.begin()) / length > most) return false;
  for (double mark = *marks.begin(); mark < *marks.rbegin() - length / 2;) {
    mark = mark_of(grid, mark - grid.mark + 1.5 * length);
    if (*marks.lower_bound(mark - length / 2) < mark + length / 2) continue;
    Stamp& added = stamps.emplace_back(Stamp{label_of(grid, timeline, mark)});
    added.time = mark - timeline.offset;
  }
  return true;
}

}  // namespace vantage
