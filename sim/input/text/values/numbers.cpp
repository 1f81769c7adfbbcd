#include "vantage/sim/input/text/values/numbers.hpp"

#include <algorithm>
#include <string>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// With a plain minus, and with the spaces and apostrophes that group thousands as underscores.
std::string plain_spelling(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, char>, 7> kSigns{{{"−", '-'},
                                                                     {"–", '-'},
                                                                     {"\xC2\xA0", '_'},
                                                                     {"\xE2\x80\xAF", '_'},
                                                                     {" ", '_'},
                                                                     {"'", '_'},
                                                                     {"’", '_'}}};
  std::string plain;
  while (!text.empty()) {
    const auto* sign =
        std::ranges::find_if(kSigns, [&](const auto& s) { return text.starts_with(s.first); });
    plain += sign == kSigns.end() ? text.front() : sign->second;
    text.remove_prefix(sign == kSigns.end() ? 1 : sign->first.size());
  }
  return plain;
}

/// Whether text is one to three digits, not starting with 0, and then groups of three after a mark.
bool is_grouped(std::string_view text, char mark) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  if (text.size() < 5 || text.size() % 4 == 0 || text.front() == '0') return false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool digit = text[i] >= '0' && text[i] <= '9';
    if ((text.size() - i) % 4 == 0 ? text[i] != mark : !digit) return false;
  }
  return true;
}

std::optional<double> parse_with_marks(std::string text, char decimal) {
  const auto whole = std::string_view(text).substr(0, text.find(decimal));
  for (const char group : {'_', decimal == ',' ? '.' : ','}) {
    if (whole.find(group) == std::string_view::npos) continue;
    if (!is_grouped(whole, group) || text.find(group, whole.size()) != std::string::npos)
      return std::nullopt;
    std::erase(text, group);
    break;
  }
  std::ranges::replace(text, decimal, '.');
  return parse_number(text);
}

}  // namespace

void DecimalEvidence::take(std::string_view cell) {
  cell = without_limit_sign(cell).text;
  if (cell.empty() || is_letter(cell.front()) || is_letter(cell.back()) ||
      std::ranges::none_of(cell, [](char c) { return c == '.' || c == ','; }))
    return;
  const std::string text = plain_spelling(cell);
  const bool as_point = parse_with_marks(text, '.').has_value();
  const bool as_comma = parse_with_marks(text, ',').has_value();
  point |= as_point && (!as_comma || text.find(',') == std::string::npos);
  only_point |= as_point && !as_comma;
  comma |= as_comma && !as_point;
}

TableNumber parse_table_number(std::string_view text, DecimalMark mark) {
  if (mark == DecimalMark::point) {
    if (const auto value = parse_number(text)) return {value};
  }
  const std::string plain = plain_spelling(text);
  const auto as_point = parse_with_marks(plain, '.');
  const auto as_comma = parse_with_marks(plain, ',');
  if (mark == DecimalMark::point) return {as_point};
  if (mark == DecimalMark::comma) return {as_comma};
  if (as_point && as_comma && *as_point != *as_comma) return {std::nullopt, true};
  return {as_point ? as_point : as_comma};
}

std::optional<double> parse_angle(std::string_view text, std::string_view hemispheres) {
  std::string rest(trimmed(text));
  if (rest.starts_with("−")) rest.replace(0, 3, "-");
  if (rest.empty()) return std::nullopt;
  double sign = 1;
  const auto letter_at = [&](std::size_t i) {
    // A lower-case s after "m" counts seconds.
    if (rest[i] == 's' && rest.find('m') != std::string::npos) return std::string_view::npos;
    return hemispheres.find(static_cast<char>(std::toupper(static_cast<unsigned char>(rest[i]))));
  };
  if (const std::size_t at = letter_at(0) != std::string_view::npos ? 0 : rest.size() - 1;
      letter_at(at) != std::string_view::npos) {
    sign = letter_at(at) == 0 ? 1 : -1;
    rest.erase(at, 1);
  } else if (rest.front() == '-' || rest.front() == '+') {
    sign = rest.front() == '-' ? -1 : 1;
    rest.erase(0, 1);
  }
  for (const std::string_view unit :
       {"°", "º", "˚", "′", "″", "’", "”", "\xC2\xA0", "'", "\"", ":", "d", "m", "s"}) {
    for (auto at = rest.find(unit); at != std::string::npos; at = rest.find(unit, at))
      rest.replace(at, unit.size(), " ");
  }
  std::ranges::replace(rest, ',', '.');
  const auto parts = words_of(rest);
  if (parts.empty() || parts.size() > 3 ||
      rest.find_first_not_of("0123456789. ") != std::string::npos)
    return std::nullopt;
  double degrees = 0;
  double unit = 1;
  for (std::size_t k = 0; k < parts.size(); ++k, unit *= 60) {
    const auto value = parse_number(parts[k]);
    if (!value || (k > 0 && *value > 60) || (k + 1 < parts.size() && !parse_whole(parts[k])))
      return std::nullopt;
    degrees += *value / unit;
  }
  return sign * degrees;
}

bool is_missing_code(std::string_view text) {
  if (text.empty()) return true;
  if (text.size() > 7 || std::isdigit(static_cast<unsigned char>(text.back())) != 0) return false;
  constexpr std::array<std::string_view, 16> kCodes{
      "na", "nan", "n/a", "#n/a", "<na>", "null", "none", "missing",
      "-",  "--",  "?",   ".",    "–",    "—",    "\\n",  "-nan"};
  return std::ranges::find(kCodes, lowered(text)) != kCodes.end();
}

bool is_missing_reading(std::string_view text) {
  if (is_missing_code(text)) return true;
  if (text.size() > 8 || is_digit(text.back())) return false;
  return text.find_first_not_of('*') == std::string_view::npos ||
         text.find_first_not_of('-') == std::string_view::npos ||
         is_among(header_key(text), "m mm mq nil na nodata");
}

Censored without_limit_sign(std::string_view text) {
  using enum Censored::Side;
  for (const auto& [sign, side] :
       std::initializer_list<std::pair<std::string_view, Censored::Side>>{
           {"<=", below}, {"<", below}, {"≤", below}, {">=", above}, {">", above}, {"≥", above}}) {
    if (text.starts_with(sign)) return {trimmed(text.substr(sign.size())), side};
  }
  const auto last = text.find_last_not_of("*#seE");
  return {last != std::string::npos && is_digit(text[last]) ? text.substr(0, last + 1) : text,
          neither};
}

}  // namespace vantage
