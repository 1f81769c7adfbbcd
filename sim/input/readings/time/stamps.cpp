#include "vantage/sim/input/readings/time/stamps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <set>

#include "vantage/sim/common/interner.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/time/broken_times.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

/// The stamps as dates in one order, as far as they are.
struct DateReading {
  DateOrder order;
  std::vector<WrittenTime> dates;
  std::vector<double> seconds = {};
};

/// How often a sequence turns against its own main direction.
Index turns_in(const std::vector<double>& values) {
  std::array<Index, 2> moves{};
  for (std::size_t k = 1; k < values.size(); ++k) {
    if (values[k] != values[k - 1]) ++moves[values[k] > values[k - 1] ? 1 : 0];
  }
  return std::min(moves[0], moves[1]);
}

/// Whether times of day run on from one day into the next, with no day left out.
bool run_through_days(const DateReading& reading) {
  std::set<double> days;
  for (const double time : reading.seconds) days.insert(std::floor(time / kSecondsPerDay));
  const std::set<double> times(reading.seconds.begin(), reading.seconds.end());
  return days.size() > 1 && times.size() > 2 * days.size() &&
         *days.rbegin() - *days.begin() < static_cast<double>(days.size());
}

/// Gives years of two digits their centuries. Years that run in order go on doing so, and any
/// others lie as close together as they can. The last is from 1969 to 2068, as in POSIX, but not in
/// the future.
void settle_centuries(std::vector<WrittenTime>& dates) {
  std::vector<double> years;
  std::array<bool, 100> seen{};
  for (const WrittenTime& date : dates) {
    if (!date.short_year) continue;
    seen[date.year] = true;
    years.push_back(years.empty() ? date.year
                                  : years.back() + std::remainder(date.year - years.back(), 100));
  }
  if (years.empty()) return;
  if (turns_in(years) > 0) {
    const auto unseen_before = [&](int year) {
      int count = 0;
      while (seen[year] && !seen[(year + 99 - count) % 100]) ++count;
      return count;
    };
    int start = static_cast<int>(years.front());
    for (int year = 0; year < 100; ++year)
      start = unseen_before(year) > unseen_before(start) ? year : start;
    for (double& year : years) year = start + (static_cast<int>(year - start) % 100 + 100) % 100;
  }
  const int last = static_cast<int>(std::ranges::max(years));
  const int next_year = written_time(static_cast<double>(std::time(nullptr))).year + 1;
  const int digits = (last % 100 + 100) % 100;
  const int shift = digits + (digits < 69 && 2000 + digits <= next_year ? 2000 : 1900) - last;
  auto year = years.begin();
  for (WrittenTime& date : dates) {
    if (date.short_year) date.year = static_cast<int>(*year++) + shift;
  }
}

/// In 06:00-07:00, 07:00-08:00 and so on, what passes for an offset keeps step with the clock.
bool are_ranges_of_hours(const std::vector<WrittenTime>& dates) {
  const auto length = [](const WrittenTime& date) {
    return std::fmod(2 * kSecondsPerDay - date.offset.value_or(0) - date.seconds, kSecondsPerDay);
  };
  const WrittenTime& first = dates.front();
  return std::ranges::all_of(dates,
                             [&](const auto& date) {
                               return date.offset && *date.offset <= 0 &&
                                      length(date) == length(first);
                             }) &&
         std::ranges::any_of(dates, [&](const auto& date) {
           return std::abs(date.seconds - first.seconds) > 3600;
         });
}

class StampInterpreter {
 public:
  StampInterpreter(const InputContext& context, RawReadings& observations,
                   std::optional<TimeKind> expected)
      : context_(context), all_(observations), stamps_(observations.stamps), expected_(expected) {}

  void interpret() {
    if (context_.options.time_format == "none") return take_labels();
    if (!take_dates_or_numbers() && !(drop_broken() && take_dates_or_numbers())) take_labels();
  }

 private:
  static constexpr std::array kOrders{std::pair("dmy", DateOrder::dmy),
                                      std::pair("mdy", DateOrder::mdy),
                                      std::pair("ymd", DateOrder::ymd)};

  bool states_order() const {
    return !context_.options.date_order.empty() &&
           !context_.options.inherited.contains("date_order");
  }

  bool take_dates_or_numbers() {
    if (std::ranges::all_of(stamps_, &Stamp::typed)) {
      all_.time_kind = TimeKind::date;
      return true;
    }
    std::string named = states_order() ? "" : all_.tables.front().layout.time.header_order;
    if (named.empty()) named = context_.options.date_order;
    std::vector<DateReading> whole;
    for (const auto& [name, order] : kOrders) {
      if (states_order() && name != named) continue;
      DateReading reading = read_dates(order);
      if (reading.dates.size() < stamps_.size()) continue;
      const bool depends = std::ranges::any_of(reading.dates, &WrittenTime::needs_order);
      if (name == named || !depends) {
        take_dates(std::move(reading), depends);
        return true;
      }
      // Dates with dots have the day first, if they can.
      if (order != DateOrder::mdy || whole.empty() || !reading.dates.front().dotted)
        whole.push_back(std::move(reading));
    }
    if (!whole.empty()) take_dates(choose_order(std::move(whole)), true);
    if (all_.time_kind == TimeKind::label &&
        std::ranges::all_of(stamps_, [](const Stamp& s) { return s.number.has_value(); }))
      take_numbers();
    return all_.time_kind != TimeKind::label;
  }

  /// Returns false if most are neither dates nor numbers, and so are labels.
  bool drop_broken() {
    std::vector<char> broken(stamps_.size());
    std::ranges::transform(stamps_, broken.begin(), [](const Stamp& s) { return !s.number; });
    std::string best;
    for (const auto& [name, order] : kOrders) {
      std::vector<char> undated(stamps_.size());
      std::ranges::transform(stamps_, undated.begin(),
                             [&, order = order](const Stamp& s) { return !date_of(s, order); });
      const Index gain = std::ranges::count(broken, 1) - std::ranges::count(undated, 1);
      if (gain < 0 || (gain == 0 && name != context_.options.date_order)) continue;
      broken = std::move(undated);
      best = name;
    }
    const Index first = std::ranges::find(broken, 1) - broken.begin();
    if (states_order() && !best.empty() && best != context_.options.date_order) {
      const auto stated = std::ranges::find(kOrders, context_.options.date_order, [](auto& o) {
                            return o.first;
                          })->second;
      throw error(
          std::ranges::find_if(stamps_, [&](const Stamp& s) { return !date_of(s, stated); }) -
              stamps_.begin(),
          "is no date in the order " + context_.options.date_order + "; --date-order " + best +
              " reads it");
    }
    if (first > 0 || 2 * std::ranges::count(broken, 1) <= count_of(broken)) {
      if (drop_stamps(context_, all_, broken, "cannot be read")) return true;
      throw error(first, stamps_[first].label.empty()
                             ? "is no time; each row needs its own"
                             : "is not a time like those of the other rows");
    }
    return false;
  }

  static std::optional<WrittenTime> date_of(const Stamp& stamp, DateOrder order) {
    auto date = stamp.typed ? written_time(stamp.time)
                            : parse_date(stamp.label, stamp.year_first ? DateOrder::ymd : order);
    if (date && stamp.typed) date->offset = stamp.offset;
    if (date) date->needs_order &= !stamp.year_first;
    return date;
  }

  std::string about(Index k, std::string_view message) const {
    return fmt::format("{}: {} {}", all_.tables[stamps_[k].table].table.place(stamps_[k].line),
                       in_quotes(stamps_[k].label), message);
  }
  InputError error(Index k, std::string_view message) const {
    return InputError{about(k, message)};
  }

  DateReading read_dates(DateOrder order) const {
    DateReading reading{order, {}};
    reading.dates.reserve(stamps_.size());
    for (const Stamp& stamp : stamps_) {
      auto date = date_of(stamp, order);
      if (!date) return reading;
      reading.dates.push_back(*std::move(date));
    }
    settle_centuries(reading.dates);
    reading.seconds.reserve(stamps_.size());
    for (const WrittenTime& date : reading.dates) reading.seconds.push_back(date.local_seconds());
    return reading;
  }

  /// Unless the hours settle it, a short year comes first only if nothing else fits, or if the rows
  /// are then in better order.
  DateReading choose_order(std::vector<DateReading> whole) const {
    const auto running = std::ranges::find_if(whole, run_through_days);
    if (running != whole.end()) return std::move(*running);
    if (whole.size() > 1 && whole.back().order == DateOrder::ymd) {
      const auto span = [](const DateReading& r) {
        return std::ranges::max(r.seconds) - std::ranges::min(r.seconds);
      };
      const Index gain = turns_in(whole.front().seconds) - turns_in(whole.back().seconds);
      const bool closer = span(whole.back()) < span(whole.front());
      if (gain > 0 && closer) return std::move(whole.back());
      if (gain == 0 && closer && whole.size() == 2)
        throw error(0, "may have the year first or last; give --date-order ymd, dmy or mdy");
      whole.pop_back();
    }
    if (whole.size() > 1 && whole[0].seconds != whole[1].seconds) {
      throw error(
          std::ranges::mismatch(whole[0].seconds, whole[1].seconds).in1 - whole[0].seconds.begin(),
          "may have the day or the month first; set input.date_order (--date-order) to dmy or mdy");
    }
    return std::move(whole.front());
  }

  void take_dates(DateReading reading, bool depends_on_order) {
    all_.time_kind = TimeKind::date;
    if (depends_on_order) {
      all_.date_order = reading.order;
      context_.record("date_order", {kOrders[static_cast<int>(reading.order)].first});
      context_.log.note(about(0, "is read as " + iso_text(reading.seconds.front(), false)));
    } else if (reading.dates.front().short_year) {
      context_.log.note(about(0, fmt::format("is taken to be in {}", reading.dates.front().year)));
    }
    const bool ranges = are_ranges_of_hours(reading.dates);
    if (ranges) context_.log.note(about(0, "is a range, and its start is taken"));
    for (std::size_t k = 0; k < stamps_.size(); ++k) {
      stamps_[k].time = reading.seconds[k];
      if (!ranges) stamps_[k].offset = reading.dates[k].offset;
      stamps_[k].zone = std::move(reading.dates[k].zone);
    }
  }

  /// Numbers such as 202012 and 202101, which only as months follow one another.
  bool are_months() const {
    const auto month_of = [](const Stamp& stamp) {
      const auto number = stamp.label.size() == 6 ? parse_whole(stamp.label) : std::nullopt;
      return number && *number >= 170000 && *number < 220000 ? *number % 100 : 0;
    };
    const auto [first, last] = std::ranges::minmax_element(stamps_, {}, &Stamp::label);
    return (expected_ == TimeKind::date || first->label.substr(0, 4) != last->label.substr(0, 4)) &&
           std::ranges::all_of(
               stamps_, [&](const Stamp& s) { return month_of(s) >= 1 && month_of(s) <= 12; });
  }

  void take_numbers() {
    const bool months = expected_ != TimeKind::number && are_months();
    all_.time_kind = months ? TimeKind::date : TimeKind::number;
    for (Index k = 0; k < count_of(stamps_); ++k) {
      Stamp& stamp = stamps_[k];
      stamp.time = stamp.number.value_or(0);
      if (std::abs(stamp.time) > 1e100) throw error(k, "is too large for a time");
      const auto date = months ? parse_date(stamp.label + "01", DateOrder::ymd) : std::nullopt;
      if (date) stamp.time = date->local_seconds();
    }
  }

  void take_labels() {
    const auto unlabelled =
        std::ranges::find_if(stamps_, [](const Stamp& s) { return s.label.empty(); });
    if (unlabelled != stamps_.end())
      throw error(unlabelled - stamps_.begin(), "is no time; each row needs its own");
    Interner order;
    for (Stamp& stamp : stamps_) stamp.time = order.intern(stamp.label);
    // A label such as t17 has one number, and a date in an unknown form has several or a month.
    const std::string& first = stamps_.front().label;
    Index numbers = 0;
    for (std::size_t i = 0; i < first.size(); ++i)
      numbers += is_digit(first[i]) && (i == 0 || !is_digit(first[i - 1])) ? 1 : 0;
    const bool datelike = numbers > 1 || std::ranges::count_if(first, is_digit) >= 4 ||
                          month_of_name(first.substr(0, 3)) > 0 ||
                          std::ranges::any_of(words_of(first), month_of_name);
    const std::string message =
        about(0, "is not read as a date, so the times are labels, which only count the rows");
    if (!datelike || !context_.options.time_format.empty()) return context_.log.note(message);
    const std::string_view remedy =
        "; give its form, as with --time-format '%d/%m/%Y %H:%M', or --time-format none for labels";
    // Only the rows of one wide table have an order of their own.
    if (all_.tables.size() > 1 || all_.tables.front().layout.shape == ReadingsLayout::Shape::tall)
      throw error(0, fmt::format("is not read as a date{}", remedy));
    context_.log.warn(message + std::string(remedy));
  }

  const InputContext& context_;
  RawReadings& all_;
  std::vector<Stamp>& stamps_;
  std::optional<TimeKind> expected_;
};

}  // namespace

void interpret_stamps(const InputContext& context, RawReadings& observations,
                      std::optional<TimeKind> expected) {
  if (observations.stamps.empty()) throw error_in(observations.source(), "there are no readings");
  if (!context.options.time_format.empty()) context.mark_applied("time_format");
  StampInterpreter(context, observations, expected).interpret();
}

}  // namespace vantage
