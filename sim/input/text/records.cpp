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

void Records::split_fixed(std::string_view& text) {
  auto line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  for (const Index width : splitting_.widths) {
    std::size_t end = 0;
    for (Index k = 0; k < width && end < line.size(); ++k) {
      for (++end; end < line.size() && (line[end] & 0xC0) == 0x80;) ++end;
    }
    misaligned_ |= end < line.size() && line[end - 1] > ' ' && line[end] > ' ';
    fields_.push_back(trimmed(line.substr(0, end)));
    line.remove_prefix(end);
  }
  fields_.push_back(trimmed(line));
}

void Records::split(std::string_view& text) {
  fields_.clear();
  if (!pieced_.empty()) pieced_.clear();
  misaligned_ = false;
  if (splitting_.widths.empty()) {
    split_delimited(text);
  } else {
    split_fixed(text);
  }
  width_ = count_of(fields_);
  while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
  if (splitting_.delimiter == ' ' && splitting_.widths.empty()) width_ = count_of(fields_);
}

Records& Records::skip_to(Index line) {
  for (; next_line_ < line && !rest_.empty(); ++next_line_)
    rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size() - 1) + 1);
  return *this;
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
