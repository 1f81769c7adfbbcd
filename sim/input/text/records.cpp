#include "vantage/sim/input/text/records.hpp"

#include <algorithm>
#include <map>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

bool looks_like_clock(std::string_view text) {
  const auto colon = text.find(':');
  return (colon == 1 || colon == 2) && text.size() >= colon + 3 &&
         std::isdigit(static_cast<unsigned char>(text[0])) != 0;
}

bool looks_like_day(std::string_view text) {
  return text.size() >= 6 && text.find_first_not_of("0123456789-/.") == std::string_view::npos &&
         std::ranges::count_if(text, [](char c) { return c < '0'; }) == 2;
}

struct Sample {
  std::vector<std::string> fields;
  Index width;
  Index line;
  bool comment;
};

std::vector<Sample> sample_records(std::string_view head, char delimiter) {
  constexpr Index kRecords = 200;
  std::vector<Sample> samples;
  Index rows = 0;
  for (Records records(head, 1, delimiter);
       rows < kRecords && samples.size() < 20 * kRecords && records.next();) {
    samples.push_back({records.fields(), records.width(), records.line(), records.is_comment()});
    rows += records.is_comment() ? 0 : 1;
  }
  return samples;
}

/// The most common value of a measure over the rows, the larger in a tie, and the share that have
/// it.
template <class Measure>
std::pair<Index, double> most_common(const std::vector<Sample>& samples, const Measure& measure) {
  std::map<Index, double> counts;
  double total = 0;
  for (const Sample& sample : samples) {
    if (sample.comment) continue;
    ++counts[measure(sample)];
    ++total;
  }
  std::pair<Index, double> best{0, 0};
  for (const auto& [value, count] : counts) {
    if (count / total >= best.second) best = {value, count / total};
  }
  return best;
}

Dialect with_delimiter(char delimiter, const std::vector<Sample>& samples,
                       const HeaderTest& is_header) {
  // The header is the first row that passes the test, or else the last comment before the data that
  // does.
  const Index usual =
      most_common(samples, [](const Sample& s) { return count_of(s.fields); }).first;
  const auto is_number = [](const std::string& field) { return parse_number(field).has_value(); };
  const auto starts_table = [&](const Sample& s) {
    const Index filled =
        std::ranges::count_if(s.fields, [](const std::string& f) { return !f.empty(); });
    return !s.comment && ((count_of(s.fields) >= usual && filled >= usual - 1) ||
                          std::ranges::all_of(s.fields, is_number));
  };
  const auto passes = [&](const Sample& s) {
    return is_header && 2 * count_of(s.fields) > usual && is_header(s.fields);
  };
  const auto start = std::ranges::find_if(samples, starts_table);
  const auto is_data = [&](const Sample& s) {
    return starts_table(s) && std::ranges::any_of(s.fields, is_number);
  };
  for (const Sample& sample : samples) {
    if (!sample.comment && passes(sample)) return {delimiter, sample.fields, sample.line, true};
    if (is_data(sample) && &sample > &*start + 2) break;
  }
  if (start == samples.end()) return {delimiter, {}, 0, false};
  if (start != samples.begin() && start[-1].comment &&
      start[-1].fields.size() == start->fields.size() && passes(start[-1])) {
    return {delimiter, start[-1].fields, start[-1].line, true};
  }
  return {delimiter, start->fields, start->line, false};
}

}  // namespace

void Records::read_quoted(std::string_view& text, std::string& field) {
  text.remove_prefix(1);
  while (true) {
    const auto quote = text.find('"');
    const auto piece = text.substr(0, quote);
    field += piece;
    next_line_ += std::ranges::count(piece, '\n');
    unclosed_ = quote == std::string_view::npos;
    text.remove_prefix(unclosed_ ? text.size() : quote + 1);
    if (!text.starts_with('"')) return;
    field += '"';
    text.remove_prefix(1);
  }
}

void Records::split(std::string_view& text) {
  const bool spaced = delimiter_ == ' ';
  const auto is_padding = [&](char c) { return c == ' ' || (c == '\t' && delimiter_ != '\t'); };
  const auto ends_field = [&](char c) {
    return c == '\n' || c == delimiter_ || (spaced && c == '\t');
  };
  fields_.clear();
  for (bool more = true; more;) {
    while (!text.empty() && is_padding(text.front())) text.remove_prefix(1);
    std::string& field = fields_.emplace_back();
    if (text.starts_with('"')) read_quoted(text, field);
    const std::size_t end = std::ranges::find_if(text, ends_field) - text.begin();
    field += text.substr(0, end);
    if (const auto inner = trimmed(field); inner.size() < field.size()) field = std::string(inner);
    more = end < text.size() && text[end] != '\n';
    text.remove_prefix(std::min(text.size(), end + 1));
    if (spaced && fields_.size() > 1 && looks_like_clock(field) &&
        looks_like_day(fields_.end()[-2])) {
      fields_.end()[-2] += " " + field;
      fields_.pop_back();
    }
  }
  width_ = count_of(fields_);
  while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
  if (spaced) width_ = count_of(fields_);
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

Dialect sniff_dialect(std::string_view head, const InputOptions& options,
                      const HeaderTest& is_header) {
  const std::vector<std::pair<std::string_view, char>> delimiters{
      {"tab", '\t'}, {"semicolon", ';'}, {"comma", ','}, {"bar", '|'}, {"space", ' '}};
  Dialect best;
  double best_score = -1;
  for (const auto& [name, delimiter] : delimiters) {
    if (!options.delimiter.empty() && options.delimiter != name) continue;
    auto samples = sample_records(head, delimiter);
    const Dialect dialect = with_delimiter(delimiter, samples, is_header);
    std::erase_if(samples, [&](const Sample& s) { return s.line < dialect.first_line; });
    // A delimiter is right if it finds the header, splits most rows, and splits them alike.
    const auto splits = most_common(samples, [](const Sample& s) { return s.width > 1 ? 1 : 0; });
    double score = dialect.recognised ? 2 : 0;
    if (splits.first == 1) {
      score += splits.second + most_common(samples, [](const Sample& s) { return s.width; }).second;
      if (delimiter == ' ') score -= 0.5;
    }
    if (score <= best_score) continue;
    best_score = score;
    best = dialect;
  }
  return best;
}

}  // namespace vantage
