#include "vantage/sim/input/text/records.hpp"

#include <algorithm>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

bool starts_like_clock(std::string_view text) {
  const auto colon = text.find(':');
  return (colon == 1 || colon == 2) && text.size() >= colon + 3 && is_digit(text[0]);
}

bool looks_like_day(std::string_view text) {
  return text.size() >= 6 && text.find_first_not_of("0123456789-/.") == std::string_view::npos &&
         std::ranges::count_if(text, [](char c) { return c < '0'; }) == 2;
}

/// As trimmed(), but quick for a field that has nothing to trim.
std::string_view tidy_field(std::string_view field) {
  const auto may_pad = [](unsigned char c) { return c <= ' ' || c >= 0xA0; };
  return !field.empty() && (may_pad(field.front()) || may_pad(field.back())) ? trimmed(field)
                                                                             : field;
}

}  // namespace

std::vector<PlacedWord> placed_words(std::string_view line) {
  std::vector<PlacedWord> words;
  Index column = 0;
  const char* counted_to = line.data();
  const auto column_at = [&](const char* place) {
    column += std::count_if(counted_to, place, [](char c) { return (c & 0xC0) != 0x80; });
    counted_to = place;
    return column;
  };
  for (const auto word : words_of(line)) {
    const Index begin = column_at(word.data());
    words.push_back({word, {begin, column_at(word.data() + word.size())}});
  }
  return words;
}

std::string_view Records::joined(std::string_view a, std::string_view b, std::string_view c) {
  return pieced_.emplace_back(a).append(b).append(c);
}

std::string_view Records::read_quoted(std::string_view& text) {
  std::size_t end = 1;
  bool doubled = false;
  for (; end < text.size(); ++end) {
    if (text[end] == '\n') ++next_line_;
    if (text[end] != '"') continue;
    if (end + 1 == text.size() || text[end + 1] != '"') break;
    doubled = true;
    ++end;
  }
  unclosed_ = end >= text.size();
  const auto inner = text.substr(1, end - 1);
  text.remove_prefix(std::min(text.size(), end + 1));
  if (!doubled) return inner;
  std::string& field = pieced_.emplace_back();
  for (std::size_t i = 0; i < inner.size(); i += inner[i] == '"' ? 2 : 1) field += inner[i];
  return field;
}

void Records::split_delimited(std::string_view& text) {
  const char delimiter = splitting_.delimiter;
  const char also = delimiter == ' ' ? '\t' : delimiter;
  for (bool more = true; more;) {
    while (!text.empty() && (text.front() == ' ' || (text.front() == '\t' && delimiter != '\t')))
      text.remove_prefix(1);
    const auto quoted = text.starts_with('"') ? read_quoted(text) : std::string_view();
    std::size_t end = 0;
    while (end < text.size() && text[end] != delimiter && text[end] != '\n' && text[end] != also)
      ++end;
    auto field = end == 0 ? quoted : text.substr(0, end);
    if (end > 0 && !quoted.empty()) field = joined(quoted, field);
    field = tidy_field(field);
    more = end < text.size() && text[end] != '\n';
    text.remove_prefix(std::min(text.size(), end + 1));
    if (splitting_.join_clock && !fields_.empty() && starts_like_clock(field) &&
        looks_like_day(fields_.back())) {
      fields_.back() = joined(fields_.back(), " ", field);
    } else {
      fields_.push_back(field);
    }
  }
}

/// A word goes to the column that it touches, or else to the nearest.
void Records::split_fixed(std::string_view& text) {
  const auto line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  const auto& spans = splitting_.spans;
  fields_.assign(spans.size(), {});
  std::size_t c = 0;
  for (const auto& [word, at] : placed_words(line)) {
    while (c + 1 < spans.size() && at.begin >= spans[c].end &&
           spans[c + 1].begin - at.end < at.begin - spans[c].end)
      ++c;
    misaligned_ |= c + 1 < spans.size() && at.end > spans[c + 1].begin;
    const char* const start = fields_[c].empty() ? word.data() : fields_[c].data();
    fields_[c] = {start, word.data() + word.size()};
  }
}

void Records::split(std::string_view& text) {
  fields_.clear();
  if (!pieced_.empty()) pieced_.clear();
  misaligned_ = false;
  if (splitting_.spans.empty()) {
    split_delimited(text);
  } else {
    split_fixed(text);
  }
  width_ = count_of(fields_);
  while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
  if (splitting_.delimiter == ' ' && splitting_.spans.empty()) width_ = count_of(fields_);
}

bool Records::next() {
  while (!rest_.empty()) {
    line_ = next_line_++;
    const auto start = rest_.substr(std::min(rest_.size(), rest_.find_first_not_of(' ')));
    comment_ = start.starts_with('#') || start.starts_with('%') || start.starts_with("//");
    if (comment_) {  // quotes in a comment do not reach past its line
      const auto whole = start.substr(0, start.find('\n'));
      rest_ = start.substr(std::min(start.size(), whole.size() + 1));
      auto body = whole.substr(std::min(whole.size(), whole.find_first_not_of("#%/")));
      split(body);
      unclosed_ = false;
    } else {
      split(rest_);
    }
    if (!fields_.empty() || unclosed_) return true;
  }
  return false;
}

}  // namespace vantage
