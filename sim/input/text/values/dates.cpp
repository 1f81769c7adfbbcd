#include "vantage/sim/input/text/values/dates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <ctime>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/values/zones.hpp"

namespace vantage {

namespace {

namespace calendar = std::chrono;

/// Reads a date from left to right, in any case.
class DateScanner {
 public:
  explicit DateScanner(std::string_view text) : rest_(text) {}

  bool done() const { return rest_.empty(); }
  std::string_view rest() const { return rest_; }
  /// `word` is in lower case.
  bool take(std::string_view word) {
    if (rest_.size() < word.size()) return false;
    for (std::size_t i = 0; i < word.size(); ++i) {
      if ((is_letter(rest_[i]) ? rest_[i] | 32 : rest_[i]) != word[i]) return false;
    }
    rest_.remove_prefix(word.size());
    return true;
  }
  /// The same, unless more letters follow.
  bool take_whole(std::string_view word) {
    return (rest_.size() <= word.size() || !is_letter(rest_[word.size()])) && take(word);
  }
  template <class Test>
  std::string_view run(const Test& test, std::size_t most = 64) {
    std::size_t length = 0;
    while (length < std::min(most, rest_.size()) && test(rest_[length])) ++length;
    const auto taken = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return taken;
  }
  std::string_view run_of(std::string_view characters, std::size_t most = 64) {
    return run([&](char c) { return std::ranges::find(characters, c) != characters.end(); }, most);
  }
  std::string_view digits(std::size_t most = 14) {
    return run([](char c) { return is_digit(c); }, most);
  }
  std::string_view letters() {
    return run([](char c) { return is_letter(c) || (c & 0x80) != 0; });
  }

 private:
  std::string_view rest_;
};

int number_of(std::string_view digits) {
  int number = digits.empty() ? -1 : 0;
  for (const char digit : digits.substr(0, 8)) number = 10 * number + digit - '0';
  return number;
}

bool starts_a_name(const std::string& word, std::string_view names) {
  return word.size() >= 3 && names.find(" " + word) != std::string_view::npos;
}

std::optional<WrittenTime> date_of(std::string_view year_digits, int month, int day) {
  if ((year_digits.size() != 2 && year_digits.size() != 4) || month < 1 || month > 12 || day < 1 ||
      day > 31)
    return std::nullopt;
  WrittenTime time;
  time.year = number_of(year_digits);
  time.month = month;
  time.day = day;
  time.short_year = year_digits.size() == 2;
  if (!(calendar::year(time.year) / month / day).ok()) return std::nullopt;
  return time;
}

/// What may follow a year in place of a month: a quarter, an ISO week, or the day of the year.
std::optional<WrittenTime> scan_part_of_year(DateScanner& scanner) {
  const auto year = scanner.digits();
  if (year.size() != 4) return std::nullopt;
  const bool dashed = scanner.run_of("- ", 1) == "-";
  if (scanner.take("q")) return date_of(year, 3 * number_of(scanner.digits(1)) - 2, 1);
  const calendar::sys_days start = calendar::year(number_of(year)) / 1 / 1;
  int days = 0;
  if (scanner.take("w")) {  // week 1 holds 4 January, and starts on a Monday
    const int week = number_of(scanner.digits(2));
    const int weekday = scanner.take("-") || (!scanner.done() && is_digit(scanner.rest().front()))
                            ? number_of(scanner.digits(1))
                            : 1;
    if (week < 1 || week > 53 || weekday < 1 || weekday > 7) return std::nullopt;
    days = 3 - static_cast<int>(calendar::weekday(start + calendar::days(3)).iso_encoding()) +
           7 * (week - 1) + weekday;
  } else {
    const auto digits = scanner.digits();
    days = number_of(digits) - 1;
    if (!dashed || digits.size() != 3 || days < 0 || days > 365) return std::nullopt;
  }
  return written_time(static_cast<double>(start.time_since_epoch().count() + days) *
                      kSecondsPerDay);
}

/// The numbers and the month's name of a date, in the order in which they stand.
struct DateWords {
  std::array<std::string_view, 3> numbers;
  int count = 0;
  int month = 0;
  bool dotted = false;
  bool comma = false;  ///< with no space after it
};

std::optional<DateWords> scan_words(DateScanner& scanner) {
  DateWords words;
  // Colons part a date only beside a year of four digits.
  const auto start = scanner.rest().substr(0, 10);
  const bool colons =
      start.size() == 10 &&
      ((start[2] == ':' && start[5] == ':' && std::ranges::all_of(start.substr(6), is_digit)) ||
       (start[4] == ':' && start[7] == ':'));
  while (!scanner.done() && words.count + (words.month > 0 ? 1 : 0) < 3) {
    const auto mark = scanner.run_of(colons ? ":" : " -/.,_");
    words.dotted |= mark == "." && words.count > 0;
    words.comma |= mark == "," && words.count > 0;
    if (const auto digits = scanner.digits(8); !digits.empty()) {
      words.numbers[words.count++] = digits;
      if (digits.size() == 8) break;
      continue;
    }
    const std::string word = folded(scanner.letters());
    const int named = month_of_name(word);
    const bool filler =
        is_among(word, "st nd rd th de 年 月") ||
        starts_a_name(word, " monday tuesday wednesday thursday friday saturday sunday");
    if (named == 0 && !filler) return std::nullopt;
    words.month = std::max(words.month, named);
  }
  scanner.take("日");
  return words;
}

std::optional<WrittenTime> scan_day(DateScanner& scanner, DateOrder order) {
  if (DateScanner attempt = scanner; auto time = scan_part_of_year(attempt)) {
    scanner = attempt;
    return time;
  }
  const auto words = scan_words(scanner);
  if (!words || words->count == 0) return std::nullopt;
  const auto& [numbers, count, month, dotted, comma] = *words;
  const auto first = numbers[0];
  if (first.size() == 8 && count == 1 && month == 0 && first >= "17" && first < "22")
    return date_of(first.substr(0, 4), number_of(first.substr(4, 2)), number_of(first.substr(6)));
  if (count == 1) return date_of(first, month, 1);
  const int year = first.size() == 4 ? 0 : 1;
  if (month > 0) {
    const bool either = first.size() == 2 && numbers[1].size() == 2;  // as in 21JAN01
    const int at = either && order == DateOrder::ymd ? 0 : year;
    auto time = date_of(numbers[at], month, number_of(numbers[1 - at]));
    if (time) time->needs_order = either;
    return time;
  }
  // Decimals and ids such as 8,2687 and 10-12-3001 have no likely year at their end.
  const auto last = numbers[count - 1];
  if (year != 0 && last.size() == 4 && (last < "1500" || last >= "2300")) return std::nullopt;
  if (count == 2) {
    if (dotted || comma || numbers[year].size() != 4) return std::nullopt;
    return date_of(numbers[year], number_of(numbers[1 - year]), 1);
  }
  const bool year_first = year == 0 || order == DateOrder::ymd;
  const int day = order == DateOrder::dmy ? 0 : 1;
  auto time = year_first
                  ? date_of(first, number_of(numbers[1]), number_of(numbers[2]))
                  : date_of(numbers[2], number_of(numbers[1 - day]), number_of(numbers[day]));
  if (!time) return time;
  time->needs_order = year != 0;
  time->dotted = dotted;
  return time;
}

/// Hours, minutes and seconds, with or without colons, as seconds. As in ISO 8601, a fraction is of
/// the last unit; but 16.30 is half past four.
std::optional<double> scan_hours(DateScanner& scanner) {
  double seconds = 0;
  bool dotted = false;
  for (const double unit : {3600, 60, 1}) {
    const int value = number_of(scanner.digits(2));
    if (value < 0) return unit == 3600 ? std::nullopt : std::optional(seconds);
    if (value > (unit == 3600 ? 24 : unit == 60 ? 59 : 60)) return std::nullopt;
    seconds += unit * value;
    DateScanner after = scanner;
    const auto mark = after.run_of(".,", 1);
    const auto digits = after.digits();
    dotted = mark == "." && digits.size() == 2 && (unit == 3600 || (dotted && unit == 60));
    if (!mark.empty() && !dotted) {
      scanner = after;
      return seconds + unit * parse_number("0." + std::string(digits)).value_or(0);
    }
    if (unit > 1) scanner.run_of(unit == 3600 ? ":hH." : ":.", 1);
  }
  return seconds;
}

std::optional<double> scan_clock(DateScanner& scanner) {
  constexpr double kNoon = kSecondsPerDay / 2;
  auto seconds = scan_hours(scanner);
  if (!seconds) return std::nullopt;
  scanner.run_of(" \xE2\x80\xAF");
  const bool late = scanner.take_whole("pm") || scanner.take("p.m.") ||
                    (scanner.rest() == "p" && scanner.take("p"));
  if (!late && !scanner.take_whole("am") && !scanner.take("a.m.") &&
      !(scanner.rest() == "a" && scanner.take("a")))
    return seconds;
  if (*seconds >= kNoon + 3600) return std::nullopt;
  return std::fmod(*seconds, kNoon) + (late ? kNoon : 0);
}

/// A zone's name, an offset, or both.
bool scan_zone(DateScanner& scanner, WrittenTime& time) {
  const auto scan_name = [&] {
    scanner.run_of(" [(");
    const bool regional = scanner.rest().find('/') != std::string_view::npos;
    const auto name = scanner.run([&](char c) {
      return is_letter(c) ||
             (regional && (is_digit(c) || c == '/' || c == '_' || c == '-' || c == '+'));
    });
    scanner.run_of(" ])");
    return name;
  };
  scanner.run_of(" ");
  if (!scanner.done() && scanner.rest().front() != '+' && scanner.rest().front() != '-') {
    time.zone = scan_name();
    time.offset = offset_of_abbreviation(time.zone);
    if (!time.offset && !is_zone_name(time.zone)) return false;
  }
  if (const bool east = scanner.take("+"); east || scanner.take("-") || scanner.take("−")) {
    scanner.run_of(" ");
    const auto offset = scan_hours(scanner);
    if (!offset) return false;
    time.offset = east ? *offset : -*offset;
    time.zone.clear();
    scan_name();
  }
  return scanner.done();
}

}  // namespace

double WrittenTime::local_seconds() const {
  const calendar::sys_days date = calendar::year(year) / month / day;
  return static_cast<double>(date.time_since_epoch().count()) * kSecondsPerDay + seconds;
}

int month_of_name(std::string_view word) {
  // In English, German, French and Spanish.
  constexpr std::array<std::string_view, 12> kNames{" january januar jänner janvier enero",
                                                    " february februar février febrero",
                                                    " march märz mrz mars marzo",
                                                    " april avril abril",
                                                    " may mai mayo",
                                                    " june juni juin junio",
                                                    " july juli juillet julio",
                                                    " august août agosto",
                                                    " september septembre septiembre",
                                                    " october oktober octobre octubre",
                                                    " november novembre noviembre",
                                                    " december dezember décembre diciembre"};
  const std::string lower = folded(word);
  if (lower.find(' ') != std::string::npos) return 0;
  const auto* found =
      std::ranges::find_if(kNames, [&](auto names) { return starts_a_name(lower, names); });
  return found == kNames.end() ? 0 : 1 + static_cast<int>(found - kNames.begin());
}

std::optional<WrittenTime> parse_date(std::string_view text, DateOrder order) {
  // A range with a date at each end stands for its start.
  if (const auto half = text.size() / 2;
      half > 8 && text.substr(half - 1, 3) == " - " && parse_date(text.substr(half + 2), order))
    text = text.substr(0, half - 1);
  DateScanner scanner(trimmed(text));
  auto time = scan_day(scanner, order);
  if (!time || scanner.done()) return time;
  scanner.run_of(" ,tT_:");
  if (!scanner.done() && is_digit(scanner.rest().front())) {
    const auto seconds = scan_clock(scanner);
    if (!seconds) return std::nullopt;
    time->seconds = *seconds;
    time->has_clock = true;
  } else if (scanner.done() || !is_letter(scanner.rest().front())) {
    return std::nullopt;
  }
  return scanner.done() || scan_zone(scanner, *time) ? time : std::nullopt;
}

std::optional<WrittenTime> parse_date_in_any_order(std::string_view text) {
  for (const DateOrder order : {DateOrder::dmy, DateOrder::mdy, DateOrder::ymd}) {
    if (auto date = parse_date(text, order)) return date;
  }
  return std::nullopt;
}

std::optional<WrittenTime> parse_formatted_date(const std::string& text,
                                                const std::string& format) {
  std::tm fields{};
  fields.tm_year = 70;
  fields.tm_mday = 1;
  const char* const end = strptime(text.c_str(), format.c_str(), &fields);
  if (end == nullptr || *end != 0) return std::nullopt;
  auto time =
      date_of(fmt::format("{:04}", fields.tm_year + 1900), fields.tm_mon + 1, fields.tm_mday);
  if (!time) return time;
  time->seconds = 3600 * fields.tm_hour + 60 * fields.tm_min + fields.tm_sec;
  if (format.find("%z") != std::string::npos || format == "%s") time->offset = fields.tm_gmtoff;
  return time;
}

std::optional<double> parse_clock(std::string_view text) {
  if (text.substr(0, 3).find(':') == std::string_view::npos) return std::nullopt;
  DateScanner scanner(text);
  const auto seconds = scan_clock(scanner);
  WrittenTime ignored;
  return seconds && scan_zone(scanner, ignored) ? seconds : std::nullopt;
}

WrittenTime written_time(double seconds) {
  const double days = std::floor(seconds / kSecondsPerDay);
  const calendar::year_month_day date{calendar::sys_days(calendar::days(std::llround(days)))};
  WrittenTime time;
  time.year = static_cast<int>(date.year());
  time.month = static_cast<int>(static_cast<unsigned>(date.month()));
  time.day = static_cast<int>(static_cast<unsigned>(date.day()));
  time.seconds = seconds - days * kSecondsPerDay;
  return time;
}

std::string offset_text(double seconds) {
  const Index minutes = std::llround(std::abs(seconds) / 60);
  return fmt::format("{}{:02}:{:02}", seconds < 0 ? '-' : '+', minutes / 60, minutes % 60);
}

std::string iso_text(double seconds, bool clock) {
  const WrittenTime time = written_time(std::round(seconds * 1000) / 1000);
  std::string text = fmt::format("{:04}-{:02}-{:02}", time.year, time.month, time.day);
  if (!clock) return text;
  const Index millis = std::llround(time.seconds * 1000);
  text += fmt::format("T{:02}:{:02}", millis / 3'600'000, millis / 60'000 % 60);
  if (millis % 60'000 != 0) text += fmt::format(":{:02}", millis / 1000 % 60);
  if (millis % 1000 != 0) text += fmt::format(".{:03}", millis % 1000);
  return text;
}

}  // namespace vantage
