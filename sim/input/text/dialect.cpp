#include "vantage/sim/input/text/dialect.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/fixed_columns.hpp"
#include "vantage/sim/input/text/preamble.hpp"

namespace vantage {

namespace {

constexpr std::array<std::pair<std::string_view, char>, 5> kDelimiters{
    {{"tab", '\t'}, {"semicolon", ';'}, {"comma", ','}, {"bar", '|'}, {"space", ' '}}};

/// The most common value of a measure over the rows, the larger in a tie, and the fraction that
/// have it.
template <class Measure>
std::pair<Index, double> most_common(const std::vector<SampledRow>& samples,
                                     const Measure& measure) {
  std::map<Index, double> counts;
  double total = 0;
  for (const SampledRow& sample : samples) {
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

/// With no header, a column of flags may be there only in the rows that have one.
Index widest(const std::vector<SampledRow>& samples) {
  const Index usual = most_common(samples, std::mem_fn(&SampledRow::width)).first;
  const auto has_flag = [&](const SampledRow& s) {
    return s.width == usual + 1 && !s.comment && !parse_number(s.fields.back());
  };
  return usual + (std::ranges::any_of(samples, has_flag) ? 1 : 0);
}

/// The header is the first row that passes the test, or else one of the last comments before the
/// data that does.
Dialect find_header(const Splitting& splitting, const std::vector<SampledRow>& samples,
                    const TableRules& rules) {
  const Index usual =
      most_common(samples, [](const SampledRow& s) { return count_of(s.fields); }).first;
  const auto is_number = [](const std::string& field) { return parse_number(field).has_value(); };
  const auto filled = [](const SampledRow& s) {
    return count_of(s.fields) - std::ranges::count_if(s.fields, &std::string::empty);
  };
  Index fullest = 0;  // some columns may be empty throughout
  for (const SampledRow& s : samples) {
    if (!s.comment && count_of(s.fields) >= usual) fullest = std::max(fullest, filled(s));
  }
  const auto starts_table = [&](const SampledRow& s) {
    return !s.comment &&
           ((count_of(s.fields) >= usual && filled(s) >= std::min(fullest, usual - 1)) ||
            std::ranges::all_of(s.fields, is_number));
  };
  const auto passes = [&](const SampledRow& s) {
    return rules.is_header && 2 * count_of(s.fields) > usual && rules.is_header(s.fields);
  };
  const auto start = std::ranges::find_if(samples, starts_table);
  const auto is_data = [&](const SampledRow& s) {
    return starts_table(s) && std::ranges::any_of(s.fields, is_number);
  };
  for (const SampledRow& sample : samples) {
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
  dialect.first_row.resize(splitting.delimiter == ' ' ? start->width : widest(samples));
  return dialect;
}

/// R numbers its rows in a column that has no place in the header.
void add_row_names(const std::vector<SampledRow>& samples, Dialect& dialect) {
  if (!dialect.headed || samples.size() < 3 || samples[0].line != dialect.first_line) return;
  for (std::size_t k = 1; k < samples.size(); ++k) {
    if (samples[k].fields.size() != dialect.first_row.size() + 1 ||
        samples[k].fields[0] != std::to_string(k))
      return;
  }
  dialect.first_row.insert(dialect.first_row.begin(), "");
}

/// The table starts at the first of the rows.
Dialect as_stated(const Splitting& splitting, const std::vector<SampledRow>& samples, bool headed) {
  const auto first = std::ranges::find_if(samples, [&](auto& s) { return headed || !s.comment; });
  if (first == samples.end()) return {splitting, {}};
  Dialect dialect{splitting, first->fields, first->line, headed, headed};
  if (!headed)
    dialect.first_row.resize(splitting.delimiter == ' '
                                 ? most_common(samples, std::mem_fn(&SampledRow::width)).first
                                 : widest(samples));
  return dialect;
}

/// A dialect, and how well it fits.
std::pair<Dialect, double> try_splitting(std::string_view head, const Splitting& splitting,
                                         const TextLayout& stated, const TableRules& rules) {
  const bool published = rules.content != TableRules::Content::plain;
  const Index header_line = stated.header_line.value_or(0);
  auto samples = sample_text(head, splitting,
                             std::max(header_line, stated.skip_lines.value_or(0) + 1), published);
  const auto all_rows = static_cast<double>(samples.size());
  if (published && header_line == 0 && !stated.skip_lines) drop_preamble(samples, rules.is_header);
  const double kept = all_rows > 0 ? static_cast<double>(samples.size()) / all_rows : 1;
  Dialect dialect = stated.header_line ? as_stated(splitting, samples, header_line > 0)
                                       : find_header(splitting, samples, rules);
  if (stated.skip_lines && !stated.header_line && !dialect.recognised)
    dialect = as_stated(splitting, samples, false);
  std::erase_if(samples, [&](const SampledRow& s) { return s.line < dialect.first_line; });
  if (published && head.starts_with('"')) add_row_names(samples, dialect);
  // A delimiter is right if it finds the header, splits most rows, and splits them alike.
  const auto splits = most_common(samples, [](const SampledRow& s) { return s.width > 1 ? 1 : 0; });
  const double of_header = dialect.recognised && dialect.first_row.size() > 1 ? 2 : 0;
  // A table may have one column, unless some delimiter splits its rows.
  if (splits.first != 1) return {dialect, dialect.recognised ? 0.25 : 0};
  // Decimal commas can split the rows of a table with semicolons alike too.
  const auto is_unsplit = [](const SampledRow& s) {
    return std::ranges::any_of(s.fields,
                               [](auto& f) {
                                 return f.find_first_of(";\t") != f.npos ||
                                        std::ranges::count(f, ',') > 2;
                               })
               ? 1
               : 0;
  };
  const double unsplit = most_common(samples, is_unsplit).first == 0 ? 0
                         : splitting.delimiter == ' '                ? 2.5
                                                                     : 0.5;
  return {dialect, of_header - unsplit + splits.second +
                       most_common(samples, std::mem_fn(&SampledRow::width)).second -
                       (splitting.delimiter == ' ' ? 0.5 : 0) - (1 - kept) / 2};
}

Dialect with_widths(std::string_view head, const TextLayout& stated, const TableRules& rules) {
  Dialect dialect = try_splitting(head, {' ', false, stated.widths}, stated, rules).first;
  dialect.has_stated_widths = true;
  if (dialect.first_row.empty()) return dialect;
  const std::size_t named = dialect.first_row.size();
  dialect.first_row.resize(stated.widths.size() + 1);
  // A header need not line up with its data, if it has one word for each column.
  if (Records words(head, 1, {' '}); dialect.headed && words.skip_to(dialect.first_line).next() &&
                                     words.fields().size() >= named &&
                                     words.fields().size() <= dialect.first_row.size())
    std::ranges::copy(words.fields(), dialect.first_row.begin());
  return dialect;
}

Dialect dialect_under(std::string_view head, const TextLayout& stated, const InputOptions& options,
                      const TableRules& rules) {
  if (!stated.widths.empty()) return with_widths(head, stated, rules);
  if (auto widths = widths_of_known_format(head); !widths.empty())
    return with_widths(head, {0, 0, widths}, rules);
  const bool published = rules.content != TableRules::Content::plain;
  const bool binding = !options.delimiter.empty() && !options.inherited.contains("delimiter");
  Dialect best;
  double best_score = -1;
  bool tried_unsplit = false;  // all delimiters that the text lacks fare alike
  for (const auto& [name, delimiter] : kDelimiters) {
    if (binding && options.delimiter != name) continue;
    if (!binding && delimiter == ' ' && head.find("\",\"") != std::string_view::npos) continue;
    const bool absent = head.find(delimiter) == std::string_view::npos &&
                        (delimiter != ' ' || head.find('\t') == std::string_view::npos);
    if (absent && std::exchange(tried_unsplit, true)) continue;
    auto [dialect, score] =
        try_splitting(head, {delimiter, published && delimiter == ' '}, stated, rules);
    if (options.delimiter == name && !absent) score += 1;
    if (score <= best_score) continue;
    best_score = score;
    best = std::move(dialect);
  }
  if (published && best.splitting.delimiter == ' ') find_fixed_columns(head, best);
  return best;
}

}  // namespace

bool takes_text_layout(const InputOptions& options, TableRules::Content content) {
  return content == TableRules::Content::readings ||
         (content == TableRules::Content::stations && !options.has_readings);
}

std::string name_of_delimiter(char delimiter) {
  return std::string(
      std::ranges::find(kDelimiters, delimiter, [](auto& d) { return d.second; })->first);
}

Dialect sniff_dialect(std::string_view head, const InputOptions& options, const TableRules& rules) {
  if (options.text.empty() || !takes_text_layout(options, rules.content))
    return dialect_under(head, {}, options, rules);
  Dialect stated = dialect_under(head, options.text, options, rules);
  const bool has_titles = stated.headed && stated.first_row.size() > 1 &&
                          std::ranges::none_of(stated.first_row,
                                               [](const std::string& f) {
                                                 return kind_of_cell(f) == CellKind::number ||
                                                        kind_of_cell(f) == CellKind::date;
                                               }) &&
                          !stated.has_stated_widths;
  // A layout that was meant for other files gives way to a plain header.
  if (!options.inherited.contains("text") || has_titles) return stated;
  Dialect found = dialect_under(head, {}, options, rules);
  return found.recognised || (stated.headed && !stated.has_stated_widths) ||
                 stated.first_row.empty()
             ? found
             : stated;
}

}  // namespace vantage
