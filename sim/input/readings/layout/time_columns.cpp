#include "vantage/sim/input/readings/layout/time_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <regex>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/values/cells.hpp"
#include "vantage/sim/input/text/values/dates.hpp"
#include "vantage/sim/input/text/values/zones.hpp"

namespace vantage {

namespace {

CellTest whole_within(Index least, Index most) {
  return [=](std::string_view cell) {
    const auto value = whole_number(cell);
    return value && *value >= least && *value <= most;
  };
}

bool is_month_cell(std::string_view cell) {
  return whole_within(1, 12)(cell) || month_of_name(cell) > 0;
}

bool is_clock_cell(std::string_view cell) {
  const auto value = parse_number(without_zone(cell));
  return value ? *value >= 0 && (*value <= 24 || whole_within(0, 240000)(without_zone(cell)))
               : parse_clock(without_zone(cell)).has_value();
}

class TimeFinder {
 public:
  TimeFinder(const Columns& columns, const IdMatcher* known) : columns_(columns), known_(known) {}

  TimeColumns find() {
    if (take_formatted()) return time_;
    // A position that was meant for another table may be a station's here.
    const auto given = columns_.given("time");
    if (given &&
        (given->size() != 1 || !columns_.is_inherited("time") || !is_station(given->front()))) {
      take_given(*given);
    } else if (!take_dates() && !take_parts() && !take_unnamed_parts()) {
      take_header();
    }
    time_.six_digits = time_.whole >= 0 && has_six_digit_dates(time_.whole);
    if (is_daily(columns_, time_)) take_clock();
    if (time_.clock >= 0) measure_clock();
    if (const Index c = after(time_.minute);
        c >= 0 && is_among(columns_.header(c).key(), "second seconds sec ss"))
      time_.second = c;
    const auto is_meridiem = [](std::string_view cell) {
      return is_among(header_key(cell), "am pm");
    };
    if (const Index c = after(std::max({time_.clock, time_.minute, time_.second}));
        c >= 0 && columns_.mostly(c, is_meridiem))
      time_.meridiem = c;
    if (time_.year >= 0 || (time_.whole >= 0 && has_dates(time_.whole))) {
      time_.zone = part("zone", [](std::string_view cell) {
        return offset_at_instant(std::string(cell), 0).has_value();
      });
    }
    for (const Index c : time_.all()) read_header(c);
    return time_;
  }

 private:
  const Table& sample() const { return columns_.sample(); }
  bool is_station(Index c) const {
    return known_ != nullptr && known_->match(sample().header()[c]).index >= 0;
  }
  bool is_free(Index c) const { return !is_station(c) && std::ranges::count(time_.all(), c) == 0; }
  /// The free column next to one that is present, or -1.
  Index after(Index c) const {
    return c >= 0 && c + 1 < columns_.count() && is_free(c + 1) ? c + 1 : -1;
  }
  bool says_utc(Index c) const { return columns_.header(c).has_word("utc gmt"); }
  bool has_dates(Index c) const { return columns_.mostly(c, is_date) || has_six_digit_dates(c); }

  /// Under a header of dates, unless all could be years and months.
  bool has_six_digit_dates(Index c) const {
    bool dates = columns_.header(c).has_word("date datum fecha yymmdd ddmmyy");
    bool months = true;
    for (Index r = 0; r < sample().rows() && dates; ++r) {
      const auto cell = sample().cell(r, c);
      dates = cell.size() == 6 && is_date(with_dashes(cell));
      months = months && is_date(std::string(cell) + "01");
    }
    return dates && !months;
  }

  /// A header may give the zone, as "Time, GMT-08:00" does, or the order, as "Date (dd/mm/yyyy)".
  void read_header(Index c) {
    static const std::regex kOffset("(gmt|utc) ?([-+] ?\\d\\d?(:?\\d\\d)?)");
    static const std::regex kOrder(
        "dd[-/.:]?mm[-/.:]?y|(mm[-/.:]?dd[-/.:]?y)|(yy[-/.:]?mmm?[-/.:]?dd)");
    const std::string header = lowered(sample().header()[c].substr(0, 200));
    std::smatch match;
    if (says_utc(c) && std::regex_search(header, match, kOffset)) time_.header_zone = match[2];
    time_.utc |= says_utc(c) && time_.header_zone.empty();
    if (std::regex_search(header, match, kOrder))
      time_.header_order = match[1].matched ? "mdy" : match[2].matched ? "ymd" : "dmy";
  }

  /// The given columns, or else the first few in a row, that input.time_format fits.
  bool take_formatted() {
    const InputOptions& options = columns_.options();
    if (options.time_format.empty() || options.time_format == "none" || sample().rows() == 0)
      return false;
    const std::array slots{&time_.whole, &time_.month,  &time_.day,
                           &time_.clock, &time_.minute, &time_.second};
    const auto fits = [&](const std::vector<Index>& some) {
      const Index rows = std::min<Index>(sample().rows(), 20);
      Index fitting = 0;
      for (Index r = 0; r < rows; ++r)
        fitting +=
            parse_formatted_date(joined_cells(sample(), r, some, ' '), options.time_format) ? 1 : 0;
      if (2 * fitting <= rows || some.size() > slots.size()) return false;
      for (std::size_t k = 0; k < some.size(); ++k) *slots[k] = some[k];
      time_.format = options.time_format;
      return true;
    };
    const auto given = columns_.given("time");
    if (given && fits(*given)) return true;
    for (Index first = 0; first < std::min<Index>(columns_.count(), 50); ++first) {
      std::vector<Index> some;
      for (Index c = first; c < std::min(columns_.count(), first + count_of(slots)) &&
                            (!given || *given == std::vector{first});
           ++c) {
        some.push_back(c);
        if (fits(some)) return true;
      }
    }
    if (options.inherited.contains("time_format")) return false;
    throw sample().header_error(fmt::format("no column has times in the format {} (--time-format)",
                                            in_quotes(options.time_format)));
  }

  /// With no header: a year, and after it as many of a month, a day, an hour and a minute as tell
  /// more rows apart.
  bool take_unnamed_parts() {
    const auto all_within = [&](Index c, Index least, Index most) {
      bool within = c < columns_.count();
      for (Index r = 0; r < sample().rows() && within; ++r)
        within = whole_within(least, most)(sample().cell(r, c));
      return within;
    };
    for (Index year = 0; year < std::min<Index>(columns_.count(), 8) && !sample().has_header();
         ++year) {
      if (!all_within(year, 1700, 2200) || !all_within(year + 1, 1, 366)) continue;
      time_.year = year;
      Index next = year + 1;
      // The day of the year may stand before the month and the day.
      if (all_within(next + 1, 1, 12) && all_within(next + 2, 1, 31) &&
          columns_.distinct({next}) > 1 &&
          columns_.distinct({next}) == columns_.distinct({next + 1, next + 2}) &&
          columns_.distinct({next}) == columns_.distinct({next, next + 1, next + 2}))
        ++next;
      (all_within(next, 1, 12) ? time_.month : time_.day_of_year) = next;
      ++next;
      for (const auto& [slot, most] :
           {std::pair(&time_.day, 31), std::pair(&time_.clock, 24), std::pair(&time_.minute, 59)}) {
        if (slot == &time_.day && time_.month < 0) continue;
        auto longer = time_.all();
        longer.push_back(next);
        if (!all_within(next, slot == &time_.day ? 1 : 0, most) ||
            (columns_.distinct(longer) == columns_.distinct(time_.all()) &&
             columns_.distinct({next}) > 1))
          break;
        *slot = next++;
      }
      return true;
    }
    return false;
  }

  /// The column that the user names, or the first with a header of the role and cells that fit.
  Index part(std::string_view role, const CellTest& fits) const {
    if (columns_.has_named(role)) return columns_.find(role);
    for (const Index c : columns_.suggested(role, kKnownHeader)) {
      if (is_free(c) && columns_.mostly(c, fits)) return c;
    }
    return -1;
  }

  void take_given(const std::vector<Index>& given) {
    const auto is_day_of_year = [&](Index c) {
      return columns_.header(c).rank("day_of_year") <= kKnownHeader ||
             !columns_.mostly(c, is_month_cell);
    };
    std::vector slots{&time_.year, &time_.month, &time_.day, &time_.clock, &time_.minute};
    if (given.size() == 1 || (given.size() > 1 && has_dates(given.front()))) {
      slots = {&time_.whole, &time_.clock, &time_.minute};
    } else if (given.size() > 1 && is_day_of_year(given[1])) {
      slots = {&time_.year, &time_.day_of_year, &time_.clock, &time_.minute};
    }
    for (std::size_t k = 0; k < std::min(given.size(), slots.size()); ++k) *slots[k] = given[k];
    if (time_.all().size() < given.size())
      throw sample().header_error(
          "the time is a date, hour and minute, or a year, month, day, hour and minute");
  }

  /// The usual header if it holds dates. Otherwise the dates in UTC, since they never repeat an
  /// hour, or else the dates that vary most.
  bool take_dates() {
    const Index usual = columns_.find("time");
    if (usual >= 0 && !is_station(usual) && has_dates(usual)) {
      time_.whole = usual;
      return true;
    }
    std::tuple<int, Index> best{0, 0};
    for (Index c = 0; c < columns_.count(); ++c) {
      const bool named = columns_.header(c).rank("time") <= kWordedHeader;
      // Eight digits are a date only where a header or the place says so.
      const bool leading = c == 0 || (c == 1 && !sample().has_header());
      const auto is_day = [&](std::string_view cell) {
        return (named || leading || !parse_number(cell)) && is_date(cell);
      };
      if (is_station(c) || columns_.header(c).rank("station") <= kWordedHeader ||
          !(columns_.mostly(c, is_day) || has_six_digit_dates(c)))
        continue;
      const bool of_record = columns_.header(c).has_word("last updated modified created received");
      const std::tuple score{of_record ? 0 : says_utc(c) ? 2 : 1, columns_.distinct({c})};
      if (score <= best) continue;
      best = score;
      time_.whole = c;
    }
    // A date that hardly varies, such as that of a station's opening, is not the time.
    if (usual >= 0 && !is_station(usual) && time_.whole >= 0 &&
        columns_.header(time_.whole).rank("time") > kKnownHeader &&
        !is_among(columns_.header(usual).key(), "t day month") && usual != time_.whole + 1 &&
        columns_.mostly(usual, is_number_cell) && std::get<1>(best) < columns_.distinct({usual}))
      time_.whole = -1;
    return time_.whole >= 0;
  }

  bool take_parts() {
    time_.year = part("year", [](std::string_view cell) {
      return whole_within(0, 99)(cell) || whole_within(1000, 9999)(cell);
    });
    if (time_.year < 0) return false;
    time_.month = part("month", is_month_cell);
    if (time_.month >= 0) time_.day = part("day", whole_within(1, 31));
    if (time_.day < 0) time_.day_of_year = part("day_of_year", whole_within(1, 366));
    if (time_.month < 0 && time_.day_of_year < 0)
      time_.day_of_year = part("day", whole_within(1, 366));
    if (time_.day_of_year >= 0) time_.month = -1;
    if (time_.month < 0 && time_.day_of_year < 0) time_.year = -1;
    return time_.year >= 0;
  }

  /// T heads temperatures too, which unlike times go up and down.
  bool is_temperature(Index c) const {
    if (columns_.header(c).key() != "t" || columns_.has_named("time")) return false;
    std::array<Index, 2> moves{};
    for (Index r = 1; r < sample().rows(); ++r) {
      const auto now = parse_number(sample().cell(r, c));
      const auto before = parse_number(sample().cell(r - 1, c));
      if (now && before && now != before) ++moves[now > before ? 1 : 0];
    }
    const auto is_fraction = [](std::string_view cell) {
      return parse_number(cell) && !whole_number(cell);
    };
    return 3 * std::min(moves[0], moves[1]) > std::max(moves[0], moves[1]) + 3 &&
           (columns_.mostly(c, is_fraction) || columns_.suggested("time", kKnownHeader).size() > 1);
  }

  void take_header() {
    const auto offer = [&](Index c) {
      if (time_.whole < 0 && c >= 0 && !is_station(c) && !is_temperature(c)) time_.whole = c;
    };
    offer(columns_.find("time"));
    for (const auto* role : {"time", "year", "hour"})
      std::ranges::for_each(columns_.suggested(role, kKnownHeader), offer);
    // Under any header, digits that are dates throughout are no readings.
    for (Index c = 0; c < columns_.count() && time_.whole < 0; ++c) {
      if (columns_.header(c).rank("station") > kWordedHeader && has_dates(c) &&
          columns_.distinct({c}) > 1)
        offer(c);
    }
  }

  void take_clock() {
    const Index next = std::max({time_.whole, time_.day, time_.day_of_year}) + 1;
    const auto has_colon = [](std::string_view cell) {
      return parse_clock(without_zone(cell)).has_value();
    };
    const auto shows_clock = [&](std::string_view cell) {
      const bool padded =
          !sample().has_header() && cell.size() == 4 && cell.ends_with('0') && parse_whole(cell);
      return has_colon(cell) ||
             (is_clock_cell(cell) && (padded || without_zone(cell) != cell ||
                                      columns_.header(next).rank("hour") <= kWordedHeader));
    };
    const bool beside = next < columns_.count() && is_free(next) && !columns_.has_named("hour") &&
                        columns_.mostly(next, shows_clock);
    time_.clock = beside ? next : part("hour", is_clock_cell);
    if (time_.clock >= 0 && !columns_.mostly(time_.clock, has_colon))
      time_.minute = part("minute", whole_within(0, 59));
  }

  void measure_clock() {
    for (Index r = 0; r < sample().rows(); ++r) {
      const auto cell = without_zone(sample().cell(r, time_.clock));
      const Index value = parse_whole(cell).value_or(0);
      const int digits = value > 2400                                            ? 6
                         : value > 24 || (cell.size() == 4 && parse_whole(cell)) ? 4
                                                                                 : 2;
      time_.clock_digits = std::max(time_.clock_digits, digits);
    }
  }

  const Columns& columns_;
  const IdMatcher* known_;
  TimeColumns time_;
};

}  // namespace

bool is_daily(const Columns& columns, const TimeColumns& time) {
  if (time.clock >= 0) return false;
  if (time.six_digits) return true;
  if (time.year >= 0) return time.day >= 0 || time.day_of_year >= 0;
  if (time.whole < 0 || !columns.mostly(time.whole, is_date)) return false;
  for (Index r = 0; r < columns.sample().rows(); ++r) {
    const auto date = parse_date_in_any_order(columns.sample().cell(r, time.whole));
    if (date && date->seconds != 0) return false;
  }
  return true;
}

TimeColumns find_time_columns(const Columns& columns, const IdMatcher* known) {
  return TimeFinder(columns, known).find();
}

}  // namespace vantage
