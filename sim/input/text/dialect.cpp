#include "vantage/sim/input/text/dialect.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/fixed_columns.hpp"

namespace vantage {

namespace {

struct Sample {
  std::vector<std::string> fields;
  Index width;
  Index line;
  bool comment;
};

std::vector<Sample> sample_records(std::string_view head, const Splitting& splitting) {
  constexpr Index kRecords = 200;
  constexpr Index kFields = 100'000;  // a few rows show as much of a very wide table
  std::vector<Sample> samples;
  Index rows = 0;
  Index fields = 0;
  for (Records records(head, 1, splitting); rows < kRecords && (fields < kFields || rows < 8) &&
                                            samples.size() < 20 * kRecords && records.next();) {
    samples.push_back({{records.fields().begin(), records.fields().end()},
                       records.width(),
                       records.line(),
                       records.is_comment()});
    rows += records.is_comment() ? 0 : 1;
    fields += records.width();
  }
  return samples;
}

/// The most common value of a measure over the rows, the larger in a tie, and the fraction that
/// have it.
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

/// The header is the first row that passes the test, or else one of the last comments before the
/// data that does.
Dialect find_header(const Splitting& splitting, const std::vector<Sample>& samples,
                    const TableRules& rules) {
  const Index usual =
      most_common(samples, [](const Sample& s) { return count_of(s.fields); }).first;
  const auto is_number = [](const std::string& field) { return parse_number(field).has_value(); };
  const auto filled = [](const Sample& s) {
    return count_of(s.fields) - std::ranges::count_if(s.fields, &std::string::empty);
  };
  Index fullest = 0;  // some columns may be empty throughout
  for (const Sample& s : samples) {
    if (!s.comment && count_of(s.fields) >= usual) fullest = std::max(fullest, filled(s));
  }
  const auto starts_table = [&](const Sample& s) {
    return !s.comment &&
           ((count_of(s.fields) >= usual && filled(s) >= std::min(fullest, usual - 1)) ||
            std::ranges::all_of(s.fields, is_number));
  };
  const auto passes = [&](const Sample& s) {
    return rules.is_header && 2 * count_of(s.fields) > usual && rules.is_header(s.fields);
  };
  const auto start = std::ranges::find_if(samples, starts_table);
  const auto is_data = [&](const Sample& s) {
    return starts_table(s) && std::ranges::any_of(s.fields, is_number);
  };
  for (const Sample& sample : samples) {
    if (!sample.comment && passes(sample)) return {splitting, sample.fields, sample.line, true};
    if (is_data(sample) && &sample > &*start + 2) break;
  }
  if (start == samples.end()) return {splitting, {}};
  // A published table may have its units in a comment under the header.
  const Index comments = rules.content == TableRules::Content::plain ? 1 : 3;
  auto above = start;
  while (above != samples.begin() && start - above < comments && above[-1].comment) --above;
  for (; above != start; ++above) {
    if (count_of(above->fields) >= count_of(start->fields) &&
        count_of(above->fields) <= start->width && passes(*above))
      return {splitting, above->fields, above->line, true};
  }
  Dialect dialect{splitting, start->fields, start->line, false,
                  !rules.is_data || !rules.is_data(start->fields)};
  if (dialect.headed || rules.content == TableRules::Content::plain) return dialect;
  // With no header, rows with empty cells may come before the first full one.
  for (auto row = start; row != samples.begin() && !row[-1].comment &&
                         row[-1].width == start->width && rules.is_data(row[-1].fields);
       --row)
    dialect.first_line = row[-1].line;
  dialect.first_row.resize(start->width);
  return dialect;
}

/// Readings may follow small tables of another width about their stations, after a blank line.
void drop_leading_tables(std::vector<Sample>& samples) {
  constexpr Index kMinRows = 5;
  const Index usual = most_common(samples, [](const Sample& s) { return s.width; }).first;
  const auto has_value = [](const Sample& s) {
    return std::ranges::any_of(s.fields,
                               [](const std::string& f) { return parse_number(f).has_value(); });
  };
  for (Index k = count_of(samples) - kMinRows; k > 1; --k) {
    const Sample& above = samples[k - 1];
    if (samples[k].line == above.line + 1 || samples[k].comment || above.comment ||
        above.width == usual || !has_value(above) || has_value(samples[k]) ||
        !has_value(samples[k + 1]) || 2 * k > count_of(samples))
      continue;
    samples.erase(samples.begin(), samples.begin() + k);
    return;
  }
}

/// R numbers its rows in a column that has no place in the header.
void add_row_names(const std::vector<Sample>& samples, Dialect& dialect) {
  if (!dialect.headed || samples.size() < 3 || samples[0].line != dialect.first_line) return;
  for (std::size_t k = 1; k < samples.size(); ++k) {
    if (samples[k].fields.size() != dialect.first_row.size() + 1 ||
        samples[k].fields[0] != std::to_string(k))
      return;
  }
  dialect.first_row.insert(dialect.first_row.begin(), "");
}

}  // namespace

Dialect sniff_dialect(std::string_view head, const InputOptions& options, const TableRules& rules) {
  const std::vector<std::pair<std::string_view, char>> delimiters{
      {"tab", '\t'}, {"semicolon", ';'}, {"comma", ','}, {"bar", '|'}, {"space", ' '}};
  const bool published = rules.content != TableRules::Content::plain;
  const bool binding = !options.delimiter.empty() && !options.inherited.contains("delimiter");
  Dialect best;
  double best_score = -1;
  bool tried_unsplit = false;  // all delimiters that the text lacks fare alike
  for (const auto& [name, delimiter] : delimiters) {
    if (binding && options.delimiter != name) continue;
    if (!binding && delimiter == ' ' && head.find("\",\"") != std::string_view::npos) continue;
    const bool absent = head.find(delimiter) == std::string_view::npos &&
                        (delimiter != ' ' || head.find('\t') == std::string_view::npos);
    if (absent && std::exchange(tried_unsplit, true)) continue;
    const Splitting splitting{delimiter, published && delimiter == ' '};
    auto samples = sample_records(head, splitting);
    if (rules.content == TableRules::Content::readings) drop_leading_tables(samples);
    Dialect dialect = find_header(splitting, samples, rules);
    std::erase_if(samples, [&](const Sample& s) { return s.line < dialect.first_line; });
    if (published && head.starts_with('"')) add_row_names(samples, dialect);
    // A delimiter is right if it finds the header, splits most rows, and splits them alike.
    const auto splits = most_common(samples, [](const Sample& s) { return s.width > 1 ? 1 : 0; });
    double score = dialect.recognised && dialect.first_row.size() > 1 ? 2 : 0;
    if (splits.first == 1) {
      score += splits.second + most_common(samples, [](const Sample& s) { return s.width; }).second;
      if (delimiter == ' ') score -= 0.5;
      if (options.delimiter == name) score += 1;
    } else if (dialect.recognised) {
      score = 0.25;  // a table of one column, unless some delimiter splits its rows
    }
    if (score <= best_score) continue;
    best_score = score;
    best = dialect;
  }
  if (published && best.splitting.delimiter == ' ') find_fixed_columns(head, best);
  return best;
}

}  // namespace vantage
