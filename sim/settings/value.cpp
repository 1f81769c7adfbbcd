#include "vantage/sim/settings/value.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/areas.hpp"

namespace vantage::keys {

namespace {

constexpr Index kMaxChoicesShown = 30;

/// YAML's hexadecimal and octal numbers, 0x1F and 0o17, in decimal; any other text as it is.
std::string in_decimal(const std::string& text) {
  const int base = text.starts_with("0x") ? 16 : text.starts_with("0o") ? 8 : 0;
  if (base == 0 || text.size() == 2 || text[2] == '-') return text;
  Index value = 0;
  const auto [end, error] =
      std::from_chars(text.data() + 2, text.data() + text.size(), value, base);
  return error == std::errc() && end == text.data() + text.size() ? std::to_string(value) : text;
}

/// Whether the text is written as a number is, even one that is not finite.
bool is_numeric(const std::string& text) {
  const std::string lower = lowered(in_decimal(text));
  const auto word =
      std::string_view(lower).substr(std::min(lower.size(), lower.find_first_not_of("+-.")));
  return word == "nan" || word == "inf" ||
         (!word.empty() && word.find_first_not_of("0123456789.,e+-") == std::string_view::npos &&
          word[0] != 'e');
}

/// It may be written as a real number, such as 1e6.
std::optional<Index> whole_value(const std::string& text) {
  if (const auto value = parse_whole(in_decimal(text))) return value;
  const auto real = parse_number(text);
  if (!real || std::abs(*real) >= 9e18 || *real != std::floor(*real)) return std::nullopt;
  return static_cast<Index>(*real);
}

std::string describe_number(const Range& range) {
  if (range.min == -kHuge) return "a finite number";
  const std::string end = range.max < kHuge    ? fmt::format(" to {}", range.max)
                          : range.excludes_min ? ""
                                               : " up";
  return fmt::format("a number {} {}{}", range.excludes_min ? "above" : "from", range.min, end);
}

}  // namespace

std::string describe(const Form& form) {
  switch (form.kind) {
    case Form::Kind::number:
      return describe_number(form.range);
    case Form::Kind::whole:
      return fmt::format("a whole number from {} to {}", form.min, form.max);
    case Form::Kind::boolean:
      return "true or false";
    case Form::Kind::word:
      return listed(form.words, kMaxChoicesShown, "or");
    case Form::Kind::text:
      return "text";
    case Form::Kind::file:
      return "a path";
    case Form::Kind::nodes:
      return "a list of ids, a file or a column";
    case Form::Kind::list:
      return "a list";
    default:
      return "a map";
  }
}

Type operator|(Type first, const Type& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Type number(Range range) { return {{.kind = Form::Kind::number, .range = range}}; }
Type whole(Index min, Index max) { return {{.kind = Form::Kind::whole, .min = min, .max = max}}; }
Type boolean() { return {{.kind = Form::Kind::boolean}}; }
Type text() { return {{.kind = Form::Kind::text}}; }
Type file() { return {{.kind = Form::Kind::file}}; }
Type nodes() { return {{.kind = Form::Kind::nodes, .items = text()}}; }
Type section() { return {{.kind = Form::Kind::section}}; }
Type one_or_more(const Type& item) { return item | list_of(item); }

Type word(std::vector<std::string> choices) {
  return {{.kind = Form::Kind::word, .words = std::move(choices)}};
}

Type list_of(Type items, Index min) {
  return {{.kind = Form::Kind::list, .min = min, .items = std::move(items)}};
}

Type one_or_more_distinct(const Type& item, Index max) {
  Type type = one_or_more(item);
  type.back().max = max;
  type.back().distinct = true;
  return type;
}

Type map_of(Type values, Index min, Index max, std::vector<std::string> names) {
  return {{Form::Kind::map, kAnyNumber, min, max, std::move(names), std::move(values)}};
}

InputError Value::error(std::string_view message) const {
  return InputError{
      fmt::format("{}: {} {}", setting_->where, name_.empty() ? "the scenario" : name_, message)};
}

InputError Value::mismatch(std::string_view expected) const {
  std::string found = (setting_->quoted ? "the quoted text " : "") + in_quotes(text());
  if (setting_->kind == Setting::Kind::null) found = "empty";
  if (setting_->kind == Setting::Kind::list) found = "a list";
  if (setting_->kind == Setting::Kind::map) found = "a map";
  return error(fmt::format("must be {}, but is {}", expected, found));
}

bool Value::is_written_like(Form::Kind kind) const {
  const bool has_text = setting_->kind == Setting::Kind::scalar && !text().empty();
  switch (kind) {
    case Form::Kind::number:
    case Form::Kind::whole:
      return !setting_->quoted && is_numeric(text());
    case Form::Kind::boolean:
      return has_text && is_among(lowered(text()), "true false yes no on off");
    case Form::Kind::nodes:
      return has_text || setting_->kind == Setting::Kind::list;
    case Form::Kind::list:
      return setting_->kind == Setting::Kind::list;
    case Form::Kind::map:
      return setting_->kind == Setting::Kind::map;
    case Form::Kind::section:  // a bare `noise:` is an empty section
      return setting_->kind == Setting::Kind::map ||
             (setting_->kind == Setting::Kind::null && type_->size() == 1);
    default:
      return has_text;
  }
}

const Form& Value::form() const {
  for (const Form& form : *type_) {
    if (is_written_like(form.kind) &&
        (form.kind != Form::Kind::word || std::ranges::count(form.words, text()) > 0))
      return form;
  }
  // One word is not told of the lists and maps that the key also takes.
  const bool is_scalar = setting_->kind == Setting::Kind::scalar;
  std::vector<std::string> expected;
  for (const Form& form : *type_) {
    if (form.kind == Form::Kind::word) {
      expected.insert(expected.end(), form.words.begin(), form.words.end());
    } else if (expected.empty() || !is_scalar || form.kind < Form::Kind::list) {
      expected.push_back(describe(form));
    }
  }
  if (is_scalar && type_->front().kind == Form::Kind::word)
    throw error(fmt::format("cannot be {}{}", in_quotes(text()), suggestion(text(), expected)));
  throw mismatch(listed(expected, kMaxChoicesShown, "or"));
}

void Value::check() const {
  const Form& own = form();
  if (own.kind == Form::Kind::number) check_number(own.range);
  if (own.kind == Form::Kind::whole) {
    const auto value = whole_value(text());
    if (!value || *value < own.min || *value > own.max) throw mismatch(describe(own));
  }
  if (own.kind == Form::Kind::section) setting_->kind = Setting::Kind::map;
  if (!own.items.empty()) check_items(own);
}

void Value::check_number(const Range& range) const {
  const auto value = parse_number(in_decimal(text()));
  if (!value) throw mismatch("a finite number");
  if (*value < range.min || (range.excludes_min && *value == range.min)) {
    throw mismatch(fmt::format("{} {}{}", range.excludes_min ? "above" : "at least", range.min,
                               *value < 0 && range.min >= 0 ? " (not negative)" : ""));
  }
  if (*value > range.max) throw mismatch(fmt::format("at most {}", range.max));
  if (*value != 0 && std::abs(*value) < 1 / kHuge)
    throw mismatch(fmt::format("no nearer to 0 than {}", 1 / kHuge));
}

void Value::check_items(const Form& form) const {
  const Index size = count_of(setting_->items);
  const bool is_map = form.kind == Form::Kind::map;
  if (size < form.min) throw error(is_map ? "must not be empty" : "must not be an empty list");
  if (size > form.max) throw error(fmt::format("lists {} values; the limit is {}", size, form.max));
  if (is_map) {
    if (!form.words.empty()) require_keys(form.words);
    for (const auto& [name, value] : entries()) value.check();
  } else if (size > 0) {
    std::set<std::string> seen;
    for (const Value& item : each()) {
      item.check();
      const bool is_whole = item.is(Form::Kind::whole);
      if (form.distinct &&
          !seen.insert(is_whole ? std::to_string(item.whole()) : item.text()).second)
        throw item.error(fmt::format("lists {} twice", in_quotes(item.text())));
    }
  }
}

void Value::require_keys(const std::vector<std::string>& keys) const {
  for (const auto& [name, value] : entries()) {
    if (std::ranges::count(keys, name) == 0)
      throw value.error("is not a key" + suggestion(name, keys));
  }
}

double Value::number() const { return parse_number(in_decimal(text())).value(); }
Index Value::whole() const { return whole_value(text()).value(); }
bool Value::boolean() const { return is_among(lowered(text()), "true yes on"); }

int Value::choice() const {
  const auto& words = form().words;
  return static_cast<int>(std::ranges::find(words, text()) - words.begin());
}

std::vector<Value> Value::each() const {
  if (setting_->kind != Setting::Kind::list) return {*this};
  const Type& type = form().items;
  std::vector<Value> values;
  for (Setting& item : setting_->items) values.emplace_back(item, name_, type, *paths_);
  return values;
}

std::vector<std::pair<std::string, Value>> Value::entries() const {
  constexpr std::size_t kMaxNameShown = 60;
  if (setting_->kind != Setting::Kind::map) return {};
  const Type& type = form().items;
  const std::string prefix = name_.empty() ? "" : name_ + ".";
  std::vector<std::pair<std::string, Value>> all;
  for (Setting& item : setting_->items)
    all.emplace_back(item.key,
                     Value(item, prefix + item.key.substr(0, kMaxNameShown), type, *paths_));
  return all;
}

Path Value::record(Path path) const {
  setting_->text = absolute(path).string();
  setting_->quoted = true;
  return paths_->files.emplace_back(std::move(path));
}

Path Value::output_file() const { return record(paths_->folder / text()); }

Path Value::input_file() const {
  if (is_in_memory(text())) return paths_->files.emplace_back(text());
  std::error_code ignored;
  const Path path = paths_->folder / text();
  if (exists(path, ignored)) return record(path);
  // A path on the command line may also start from the working directory.
  if (setting_->where.starts_with("--") && exists(Path(text()), ignored)) return record(text());
  throw error(fmt::format("names {}: no such file", path.string()));
}

NodeChoice Value::nodes(bool areas) const {
  NodeChoice choice;
  for (const Value& item : each()) {
    if (areas && names_areas(item.text())) {
      choice.areas.push_back(item.input_file());
    } else if (setting_->kind == Setting::Kind::list) {
      choice.ids.push_back(item.text());
      choice.places.push_back(item.setting_->where);
    } else {
      try {
        choice.file = input_file();
      } catch (const InputError& no_file) {
        choice.column = text();
        choice.no_file = fmt::format("{}, nor a column of the points; for a node id write [{}]",
                                     no_file.what(), text());
      }
    }
  }
  return choice;
}

}  // namespace vantage::keys
