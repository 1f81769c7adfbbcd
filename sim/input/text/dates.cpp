#include "vantage/sim/input/text/dates.hpp"

#include <algorithm>
#include <chrono>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// Reads a lower-case date from left to right.
class DateScanner {
 public:
  explicit DateScanner(std::string_view text) : rest_(text) {}

  bool done() const { return rest_.empty(); }
  bool take(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }
  std::string_view run_of(std::string_view characters, std::size_t most = 64) {
    const auto run = rest_.substr(0, std::min(most, rest_.find_first_not_of(characters)));
    rest_.remove_prefix(run.size());
    return run;
  }
  std::string_view digits(std::size_t most = 14) { return run_of("0123456789", most); }
  std::string_view letters() { return run_of("abcdefghijklmnopqrstuvwxyz"); }

 private:
  std::string_view rest_;
};

int number_of(std::string_view digits) {
  return static_cast<int>(parse_whole(digits.substr(0, 8)).value_or(-1));
}

int index_of_name(std::string_view word, const std::vector<std::string_view>& names) {
  const auto found = std::ranges::find_if(
      names, [&](auto name) { return word.size() >= 3 && name.starts_with(word); });
  return found == names.end() ? 0 : 1 + static_cast<int>(found - names.begin());
}

std::optional<double> days_of(std::string_view year_digits, int month, int day) {
  if ((year_digits.size() != 2 && year_digits.size() != 4) || month < 1 || month > 12 || day < 1 ||
      day > 31)
    return std::nullopt;
  int year = number_of(year_digits);
  if (year_digits.size() == 2) year += year < 69 ? 2000 : 1900;
  const auto date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

std::optional<double> scan_day(DateScanner& scanner, DateOrder order) {
  std::vector<std::string_view> numbers;
  int month = 0;
  bool dotted = false;
  while (!scanner.done() && numbers.size() + (month > 0 ? 1 : 0) < 3) {
    dotted |= scanner.run_of(" -/.,") == "." && !numbers.empty();
    if (const auto digits = scanner.digits(8); !digits.empty()) {
      if (digits.size() == 8 && numbers.empty() && month == 0 && digits >= "18" && digits < "22") {
        return days_of(digits.substr(0, 4), number_of(digits.substr(4, 2)),
                       number_of(digits.substr(6)));
      }
      numbers.push_back(digits);
      continue;
    }
    const auto word = scanner.letters();
    const int named =
        index_of_name(word, {"january", "february", "march", "april", "may", "june", "july",
                             "august", "september", "october", "november", "december"});
    const bool filler = word == "st" || word == "nd" || word == "rd" || word == "th" ||
                        index_of_name(word, {"monday", "tuesday", "wednesday", "thursday", "friday",
                                             "saturday", "sunday"}) > 0;
    if (named == 0 && !filler) return std::nullopt;
    month = std::max(month, named);
  }
  if (month > 0 && numbers.size() == 1) return days_of(numbers[0], month, 1);
  if (numbers.size() < 2) return std::nullopt;
  const bool year_first = numbers[0].size() == 4;
  if (month > 0)
    return days_of(numbers[year_first ? 0 : 1], month, number_of(numbers[year_first ? 1 : 0]));
  if (numbers.size() == 2) {
    if (dotted || numbers[year_first ? 0 : 1].size() != 4) return std::nullopt;
    return days_of(numbers[year_first ? 0 : 1], number_of(numbers[year_first ? 1 : 0]), 1);
  }
  if (year_first) return days_of(numbers[0], number_of(numbers[1]), number_of(numbers[2]));
  const bool day_first = dotted || order == DateOrder::day_first;
  return days_of(numbers[2], number_of(numbers[day_first ? 1 : 0]),
                 number_of(numbers[day_first ? 0 : 1]));
}

/// Hours, minutes and seconds, with or without colons, as hours.
std::optional<double> scan_clock(DateScanner& scanner) {
  const int hours = number_of(scanner.digits(2));
  scanner.run_of(":h", 1);
  const int minutes = std::max(0, number_of(scanner.digits(2)));
  scanner.take(":");
  double seconds = std::max(0, number_of(scanner.digits(2)));
  if (scanner.take(".") || scanner.take(","))
    seconds += parse_number("0." + std::string(scanner.digits())).value_or(0);
  if (hours < 0 || hours > 24 || minutes > 59 || seconds >= 61) return std::nullopt;
  return hours + minutes / 60.0 + seconds / 3600;
}

}  // namespace

std::optional<double> parse_date(std::string_view text, DateOrder order) {
  const std::string lower = lowered(trimmed(text));
  DateScanner scanner(lower);
  const auto day = scan_day(scanner, order);
  if (!day || scanner.done()) return day;
  scanner.run_of(" ,t_");
  auto hours = scan_clock(scanner);
  if (!hours) return std::nullopt;
  scanner.run_of(" \xE2\x80\xAF");
  if (const bool late = scanner.take("pm"); late || scanner.take("am")) {
    if (*hours >= 13) return std::nullopt;
    *hours += (late ? 12 : 0) - (*hours >= 12 ? 12 : 0);
  }
  scanner.run_of(" ");
  for (const auto* zone : {"z", "utc", "gmt"}) scanner.take(zone);
  if (const bool east = scanner.take("+"); east || scanner.take("-")) {
    const auto offset = scan_clock(scanner);
    if (!offset) return std::nullopt;
    *hours -= east ? *offset : -*offset;
  }
  if (!scanner.done()) return std::nullopt;
  return *day + *hours / 24;
}

}  // namespace vantage
