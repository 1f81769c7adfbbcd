#include "vantage/sim/scenario/field.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// YAML's hexadecimal and octal numbers, 0x1F and 0o17, in decimal; any other text as it is.
std::string in_decimal(const std::string& text) {
  const int base = text.starts_with("0x") ? 16 : text.starts_with("0o") ? 8 : 0;
  if (base == 0 || text.size() == 2 || text[2] == '-') return text;
  Index value = 0;
  const auto [end, error] =
      std::from_chars(text.data() + 2, text.data() + text.size(), value, base);
  return error == std::errc() && end == text.data() + text.size() ? std::to_string(value) : text;
}

}  // namespace

InputError Field::error(std::string_view message) const {
  return InputError{
      fmt::format("{}: {} {}", where(), name_.empty() ? "the scenario" : name_, message)};
}

InputError Field::mismatch(std::string_view expected) const {
  std::string found =
      setting_->quoted ? "the quoted text " + in_quotes(setting_->text) : in_quotes(setting_->text);
  if (setting_->kind == Setting::Kind::null) found = "empty";
  if (is_list()) found = "a list";
  if (is_map()) found = "a map";
  return error(fmt::format("must be {}, but is {}", expected, found));
}

bool Field::is_numeric() const {
  if (setting_->kind != Setting::Kind::scalar || setting_->quoted) return false;
  const std::string lower = lowered(in_decimal(setting_->text));
  const auto word =
      std::string_view(lower).substr(std::min(lower.size(), lower.find_first_not_of("+-.")));
  return word == "nan" || word == "inf" ||
         (!word.empty() && word.find_first_not_of("0123456789.,e+-") == std::string_view::npos &&
          word[0] != 'e');
}

bool Field::is_flag() const {
  const std::string word = lowered(setting_->text);
  return word == "true" || word == "false" || word == "yes" || word == "no" || word == "on" ||
         word == "off";
}

double Field::number(const Range& range) const {
  const auto value = is_numeric() ? parse_number(in_decimal(setting_->text)) : std::nullopt;
  if (!value) throw mismatch("a finite number");
  if (*value < range.least || (range.above && *value == range.least)) {
    throw mismatch(fmt::format("{} {}{}", range.above ? "above" : "at least", range.least,
                               *value < 0 && range.least >= 0 ? " (not negative)" : ""));
  }
  if (*value > range.most) throw mismatch(fmt::format("at most {}", range.most));
  if (*value != 0 && std::abs(*value) < 1 / kHuge)
    throw mismatch(fmt::format("no nearer to 0 than {}", 1 / kHuge));
  return *value;
}

Index Field::whole(Index least, Index most) const {
  auto value = is_numeric() ? parse_whole(in_decimal(setting_->text)) : std::nullopt;
  if (const auto real = parse_number(setting_->text);
      !value && is_numeric() && real && std::abs(*real) < 9e18 && *real == std::floor(*real)) {
    value = static_cast<Index>(*real);
  }
  if (!value || *value < least || *value > most)
    throw mismatch(fmt::format("a whole number from {} to {}", least, most));
  return *value;
}

bool Field::flag() const {
  if (!is_flag()) throw mismatch("true or false");
  const std::string word = lowered(setting_->text);
  return word == "true" || word == "yes" || word == "on";
}

std::string Field::text() const {
  if (setting_->kind != Setting::Kind::scalar || setting_->text.empty()) throw mismatch("text");
  return setting_->text;
}

int Field::choice(const std::vector<std::string>& choices) const {
  if (setting_->kind != Setting::Kind::scalar) throw mismatch(listed(choices, 30, "or"));
  const auto found = std::ranges::find(choices, setting_->text);
  if (found == choices.end())
    throw error(fmt::format("cannot be {}{}", in_quotes(setting_->text),
                            suggestion(setting_->text, choices)));
  return static_cast<int>(found - choices.begin());
}

std::vector<Field> Field::each(bool may_be_empty) const {
  if (!is_list()) return {*this};
  if (setting_->items.empty() && !may_be_empty) throw error("must not be an empty list");
  std::vector<Field> fields;
  for (Setting& item : setting_->items) fields.emplace_back(item, name_);
  return fields;
}

std::vector<std::pair<std::string, Field>> Field::entries() const {
  std::vector<std::pair<std::string, Field>> all;
  if (!is_map()) return all;
  for (Setting& item : setting_->items)
    all.emplace_back(item.key, Field(item, name_ + "." + item.key));
  return all;
}

void Field::replace_text(std::string text) const {
  setting_->text = std::move(text);
  setting_->quoted = true;
}

Section::Section(Field field, const std::vector<std::string>& keys) : field_(std::move(field)) {
  if (field_.setting_->kind == Setting::Kind::null) field_.setting_->kind = Setting::Kind::map;
  if (!field_.is_map()) throw field_.mismatch("a map with keys among " + listed(keys, 30));
  for (Setting& item : field_.setting_->items) {
    if (std::ranges::find(keys, item.key) != keys.end()) continue;
    throw Field(item, name_of(item.key.substr(0, 60)))
        .error("is not a key" + suggestion(item.key, keys));
  }
}

std::string Section::name_of(const std::string& key) const {
  return field_.name_.empty() ? key : field_.name_ + "." + key;
}

std::optional<Field> Section::find(const std::string& key) const {
  Setting* found = field_.setting_->find(key);
  if (found == nullptr) return std::nullopt;
  return Field(*found, name_of(key));
}

Field Section::need(const std::string& key) const {
  if (auto found = find(key)) return *std::move(found);
  throw InputError(fmt::format("{}: {} is missing", field_.where(), name_of(key)));
}

Field Section::get(const std::string& key, std::string_view fallback) const {
  if (!find(key))
    put_setting(*field_.setting_, key, parse_document(fallback, field_.where(), false));
  return need(key);
}

std::string Section::one_of(const std::vector<std::string>& keys) const {
  std::string present;
  for (const auto& key : keys) {
    const auto found = find(key);
    if (found && !present.empty())
      throw found->error(fmt::format("and {} cannot both be given", name_of(present)));
    if (found) present = key;
  }
  return present;
}

}  // namespace vantage
