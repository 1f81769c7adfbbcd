#include "vantage/sim/input/readings/raw/time_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/values/cells.hpp"
#include "vantage/sim/input/text/values/dates.hpp"
#include "vantage/sim/input/text/values/zones.hpp"

namespace vantage {

namespace {

std::optional<Index> whole_number(std::string_view cell) {
  const auto value = parse_number(cell);
  if (!value || *value != std::floor(*value) || std::abs(*value) > 1e9) return std::nullopt;
  return std::llround(*value);
}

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
  const auto value = parse_number(cell);
  return value ? *value >= 0 && (*value <= 24 || whole_within(0, 240000)(cell))
               : parse_clock(cell).has_value();
}

class TimeFinder {
 public:
  TimeFinder(const Columns& columns, const IdMatcher* known) : columns_(columns), known_(known) {}

  TimeColumns find() {
    // A position that was meant for another table may be a station's here.
    const auto given = columns_.given("time");
    if (given &&
        (given->size() != 1 || !columns_.is_inherited("time") || !is_station(given->front()))) {
      take_given(*given);
    } else if (!take_dates() && !take_parts()) {
      take_header();
    }
    if (time_.clock < 0 && lacks_clock()) take_clock();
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
    time_.utc = std::ranges::any_of(time_.all(), [&](Index c) { return says_utc(c); });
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
  bool has_dates(Index c) const { return columns_.mostly(c, is_date); }

  /// The column that the user names, or the first with a header of the role and cells that fit.
  Index part(std::string_view role, const CellTest& fits) const {
    if (columns_.has_named(role)) return columns_.find(role);
    for (const Index c : columns_.suggested(role, kKnownHeader)) {
      if (is_free(c) && columns_.mostly(c, fits)) return c;
    }
    return -1;
  }

  void take_given(const std::vector<Index>& given) {
    if (given.size() == 1 || (given.size() > 1 && has_dates(given.front()))) {
      const std::array slots{&time_.whole, &time_.clock, &time_.minute};
      for (std::size_t k = 0; k < std::min(given.size(), slots.size()); ++k) *slots[k] = given[k];
    } else {
      const std::array slots{&time_.year, &time_.month, &time_.day, &time_.clock, &time_.minute};
      for (std::size_t k = 0; k < std::min(given.size(), slots.size()); ++k) *slots[k] = given[k];
    }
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
    std::tuple<bool, Index> best{false, 0};
    for (Index c = 0; c < columns_.count(); ++c) {
      const bool named = columns_.header(c).rank("time") <= kWordedHeader;
      // Eight digits are a date only where a header or the place says so.
      const bool leading = c == 0 || (c == 1 && !sample().has_header());
      const auto is_day = [&](std::string_view cell) {
        return (named || leading || !parse_number(cell)) && is_date(cell);
      };
      if (is_station(c) || columns_.header(c).rank("station") <= kWordedHeader ||
          !columns_.mostly(c, is_day))
        continue;
      const std::tuple score{says_utc(c) && !columns_.header(c).has_word("last updated modified"),
                             columns_.distinct({c})};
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

  bool lacks_clock() const {
    if (time_.year >= 0) return time_.day >= 0 || time_.day_of_year >= 0;
    if (time_.whole < 0 || !has_dates(time_.whole)) return false;
    for (Index r = 0; r < sample().rows(); ++r) {
      const auto cell = sample().cell(r, time_.whole);
      for (const DateOrder order : {DateOrder::dmy, DateOrder::mdy}) {
        if (const auto date = parse_date(cell, order); date && date->seconds != 0) return false;
      }
    }
    return true;
  }

  void take_clock() {
    const Index next = std::max({time_.whole, time_.day, time_.day_of_year}) + 1;
    const auto has_colon = [](std::string_view cell) { return parse_clock(cell).has_value(); };
    const bool beside =
        next < columns_.count() && is_free(next) && !columns_.has_named("hour") &&
        (columns_.mostly(next, has_colon) || (columns_.header(next).rank("hour") <= kWordedHeader &&
                                              columns_.mostly(next, is_clock_cell)));
    time_.clock = beside ? next : part("hour", is_clock_cell);
    if (time_.clock >= 0 && !columns_.mostly(time_.clock, has_colon))
      time_.minute = part("minute", whole_within(0, 59));
  }

  void measure_clock() {
    for (Index r = 0; r < sample().rows(); ++r) {
      const auto cell = sample().cell(r, time_.clock);
      const Index value = parse_whole(cell).value_or(0);
      const int digits = value > 2400 ? 6 : value > 24 ? 4 : 2;
      time_.clock_digits = std::max(time_.clock_digits, digits);
    }
  }

  const Columns& columns_;
  const IdMatcher* known_;
  TimeColumns time_;
};

/// With at least that many digits, if it is a whole number.
std::string padded(std::string_view cell, int digits) {
  const auto number = whole_number(cell);
  return number && *number >= 0 ? fmt::format("{:0{}}", *number, digits) : std::string(cell);
}

std::string clock_text(const TimeColumns& time, const Table& table, Index row) {
  const auto cell = table.cell(row, time.clock);
  const auto hours = parse_number(cell);
  if (!hours || *hours < 0 || *hours > 1e6)
    return cell.empty() ? "(no time of day)" : std::string(cell);
  if (time.clock_digits > 2) {
    const std::string digits = padded(cell, time.clock_digits);
    return digits.size() > static_cast<std::size_t>(time.clock_digits) || !whole_number(cell)
               ? "(" + digits + ")"
               : digits.substr(0, 2) + ":" + digits.substr(2, 2) +
                     (digits.size() > 4 ? ":" + digits.substr(4) : "");
  }
  const Index minutes = std::llround(60 * *hours);
  if (time.minute >= 0)
    return fmt::format("{:02}:{}", minutes / 60, padded(table.cell(row, time.minute), 2));
  return fmt::format("{:02}:{:02}", minutes / 60, minutes % 60);
}

}  // namespace

std::vector<Index> TimeColumns::all() const {
  std::vector<Index> columns{whole, year,   month,  day,      day_of_year,
                             clock, minute, second, meridiem, zone};
  std::erase(columns, -1);
  return columns;
}

std::string TimeColumns::label(const Table& table, Index row) const {
  const auto cell = [&](Index column) { return table.cell(row, column); };
  std::string text = whole >= 0 ? unguarded(cell(whole)) : padded(cell(year), 2);
  if (text.empty()) return text;
  if (day_of_year >= 0) text += "-" + padded(cell(day_of_year), 3);
  if (month >= 0) {
    const int named = whole_number(cell(month)) ? 0 : month_of_name(cell(month));
    text += "-" + (named > 0 ? fmt::format("{:02}", named) : padded(cell(month), 2));
  }
  if (day >= 0) text += "-" + padded(cell(day), 2);
  if (clock >= 0) {
    // A date may have been saved with a clock at midnight.
    if (const auto colon = text.find("0:00"); whole >= 0 && colon != std::string::npos)
      text.resize(std::min(text.size(), text.find_last_of(" T", colon)));
    text += " " + clock_text(*this, table, row);
    if (second >= 0) text += ":" + padded(cell(second), 2);
    if (meridiem >= 0) text += " " + std::string(cell(meridiem));
  }
  if (zone < 0 || cell(zone).empty()) return text;
  for (const DateOrder order : {DateOrder::dmy, DateOrder::mdy, DateOrder::ymd}) {
    const auto date = parse_date(text, order);
    if (!date) continue;
    // A date alone is the same day in any zone.
    if (date->has_clock && !date->offset && date->zone.empty() && !utc)
      text += " " + std::string(cell(zone));
    break;
  }
  return text;
}

TimeColumns find_time_columns(const Columns& columns, const IdMatcher* known) {
  return TimeFinder(columns, known).find();
}

}  // namespace vantage
