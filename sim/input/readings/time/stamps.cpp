#include "vantage/sim/input/readings/time/stamps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ctime>

#include "vantage/sim/common/interner.hpp"
#include "vantage/sim/common/strings.hpp"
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
    if (std::ranges::all_of(stamps_, &Stamp::typed)) {
      all_.time_kind = TimeKind::date;
      return;
    }
    const std::string& named = context_.options.date_order;
    const bool binding = !named.empty() && !context_.options.inherited.contains("date_order");
    std::vector<DateReading> whole;
    Index dates = 0;
    for (const auto& [name, order] : kOrders) {
      if (binding && name != named) continue;
      DateReading reading = read_dates(order);
      dates = std::max(dates, count_of(reading.dates));
      const bool depends = std::ranges::any_of(reading.dates, &WrittenTime::needs_order);
      if (reading.dates.size() < stamps_.size()) continue;
      if (name == named || !depends) return take_dates(std::move(reading), depends);
      whole.push_back(std::move(reading));
    }
    if (!whole.empty()) return take_dates(choose_order(std::move(whole)), true);
    const Index numbers =
        std::ranges::find_if(stamps_, [](const Stamp& s) { return !s.number; }) - stamps_.begin();
    if (numbers == count_of(stamps_)) return take_numbers();
    if (const Index k = std::max(dates, numbers); k > 0)
      throw error(k, "is not a time like those of the rows before it");
    take_labels();
  }

 private:
  static constexpr std::array kOrders{std::pair("dmy", DateOrder::dmy),
                                      std::pair("mdy", DateOrder::mdy),
                                      std::pair("ymd", DateOrder::ymd)};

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
      auto date = parse_date(stamp.label, stamp.year_first ? DateOrder::ymd : order);
      if (!date) return reading;
      date->needs_order &= !stamp.year_first;
      reading.dates.push_back(*std::move(date));
    }
    settle_centuries(reading.dates);
    reading.seconds.reserve(stamps_.size());
    for (const WrittenTime& date : reading.dates) reading.seconds.push_back(date.local_seconds());
    return reading;
  }

  /// A short year comes first only if nothing else fits, or if the rows are then in better order.
  DateReading choose_order(std::vector<DateReading> whole) const {
    if (whole.size() > 1 && whole.back().order == DateOrder::ymd) {
      const auto span = [](const DateReading& r) {
        return std::ranges::max(r.seconds) - std::ranges::min(r.seconds);
      };
      const Index gain = turns_in(whole.front().seconds) - turns_in(whole.back().seconds);
      const bool closer = span(whole.back()) < span(whole.front());
      if (gain > 0 && closer) return std::move(whole.back());
      if (gain == 0 && closer && whole.size() == 2)
        context_.log.warn(about(0,
                                "is read with the year last; --date-order ymd puts it first, and "
                                "dmy or mdy confirms this"));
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
    const Index dates =
        std::ranges::count_if(stamps_, [](const Stamp& s) { return is_date(s.label); });
    if (2 * dates > count_of(stamps_))
      throw error(0, "is not a date like those of the rows after it");
    Interner order;
    for (Stamp& stamp : stamps_) stamp.time = order.intern(stamp.label);
    // A label such as t17 has one number, and a date in an unknown form has several or a month.
    const std::string& first = stamps_.front().label;
    Index numbers = 0;
    for (std::size_t i = 0; i < first.size(); ++i)
      numbers += is_digit(first[i]) && (i == 0 || !is_digit(first[i - 1])) ? 1 : 0;
    const bool datelike = dates > 0 || numbers > 1 || std::ranges::count_if(first, is_digit) >= 4 ||
                          month_of_name(first.substr(0, 3)) > 0 ||
                          std::ranges::any_of(words_of(first), month_of_name);
    const std::string message =
        about(0, "is not read as a date, so the times are labels, which only count the rows");
    if (datelike) {
      context_.log.warn(
          message + "; write dates as 2024-01-31 13:00, or name another column with --time-column");
    } else {
      context_.log.note(message);
    }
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
  StampInterpreter(context, observations, expected).interpret();
}

}  // namespace vantage
