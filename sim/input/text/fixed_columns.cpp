#include "vantage/sim/input/text/fixed_columns.hpp"

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/text.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

/// Characters of a line, counted from 0.
struct ColumnSpan {
  Index begin;
  Index end;
};

struct PlacedWord {
  std::string_view text;
  ColumnSpan span;
};

using WordRow = std::vector<PlacedWord>;

WordRow placed_words(std::string_view line) {
  WordRow words;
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

bool is_numeric_word(const PlacedWord& word) { return kind_of_cell(word.text) == CellKind::number; }

bool words_suffice(std::string_view head, const Dialect& dialect) {
  for (Records records(head, 1, dialect.splitting); records.next();) {
    if (records.line() > dialect.first_line && !records.is_comment() &&
        count_of(without_remark(records.fields(), count_of(dialect.first_row))) !=
            count_of(dialect.first_row) &&
        std::ranges::any_of(records.fields(),
                            [](auto field) { return kind_of_cell(field) != CellKind::text; }))
      return false;
  }
  return true;
}

struct Block {
  WordRow header;
  std::vector<WordRow> rows;
  bool padded = false;  ///< some row has spaces to spare, or there is a rule under the header
};

/// The header and the rows of data. Units and footers, which have far fewer numbers than those, may
/// run across the columns.
Block block_of(std::string_view head, const Dialect& dialect) {
  Block block;
  std::vector<Index> numbers;
  for (Lines lines(head, 1); lines.next();) {
    const auto line = trimmed(lines.line());
    if (lines.number() < dialect.first_line || line.empty()) continue;
    if (lines.number() == dialect.first_line && dialect.headed) {
      block.header = placed_words(lines.line());
      if (line.front() == '#' || line.front() == '%') block.header.front().text.remove_prefix(1);
      if (block.header.front().text.empty()) block.header.erase(block.header.begin());
    } else if (line.find_first_not_of("-=_+ ") == std::string::npos) {
      block.padded = true;
    } else if (line.front() != '#' && line.front() != '%') {
      block.padded |= line.find("  ") != std::string::npos;
      block.rows.push_back(placed_words(lines.line()));
      numbers.push_back(std::ranges::count_if(block.rows.back(), is_numeric_word));
    }
  }
  if (numbers.empty()) return block;
  auto sorted = numbers;
  std::ranges::nth_element(sorted, sorted.begin() + count_of(sorted) / 2);
  const auto is_prose = [&](Index r) { return 2 * numbers[r] <= sorted[sorted.size() / 2]; };
  Index first = 0;
  Index last = count_of(numbers);
  while (first < last && is_prose(first)) ++first;
  while (first < last && is_prose(last - 1)) --last;
  block.rows = {block.rows.begin() + first, block.rows.begin() + last};
  return block;
}

/// A stretch of characters between two gutters, which are blank in every row.
struct Stretch {
  ColumnSpan span;
  bool has_data = false;
  bool has_text = false;  ///< some of its data are not numbers
  std::string title = {};
};

std::vector<Stretch> stretches_of(const Block& block, bool with_header) {
  std::vector<bool> inked;
  const auto ink = [&](const WordRow& row) {
    for (const auto& [text, at] : row) {
      inked.resize(std::max(count_of(inked), at.end));
      std::fill(inked.begin() + at.begin, inked.begin() + at.end, true);
    }
  };
  std::ranges::for_each(block.rows, ink);
  if (with_header) ink(block.header);
  std::vector<Stretch> stretches;
  for (Index at = 0; at < count_of(inked); ++at) {
    if (!inked[at]) continue;
    if (at == 0 || !inked[at - 1]) stretches.push_back({{at, at}});
    stretches.back().span.end = at + 1;
  }
  const auto holder = [&](const PlacedWord& word) {
    return std::ranges::upper_bound(stretches, word.span.begin, {},
                                    [](const Stretch& s) { return s.span.end; });
  };
  for (const WordRow& row : block.rows) {
    for (const PlacedWord& word : row) {
      Stretch& stretch = *holder(word);
      stretch.has_data = true;
      stretch.has_text = stretch.has_text || kind_of_cell(word.text) == CellKind::text;
    }
  }
  for (const PlacedWord& word : with_header ? block.header : WordRow())
    holder(word)->title += (holder(word)->title.empty() ? "" : " ") + std::string(word.text);
  return stretches;
}

/// Joins each stretch for which `belongs(left, it)` holds to the one on its left.
template <class Test>
std::vector<Stretch> merged(const std::vector<Stretch>& stretches, const Test& belongs) {
  std::vector<Stretch> kept;
  for (const Stretch& stretch : stretches) {
    if (kept.empty() || !belongs(kept.back(), stretch)) {
      kept.push_back(stretch);
      continue;
    }
    Stretch& left = kept.back();
    left.span.end = stretch.span.end;
    left.has_data |= stretch.has_data;
    left.has_text |= stretch.has_text;
    left.title += (left.title.empty() || stretch.title.empty() ? "" : " ") + stretch.title;
  }
  return kept;
}

bool is_one_space_apart(const Stretch& left, const Stretch& right) {
  return right.span.begin == left.span.end + 1;
}

/// Whether no two numbers of a row fall into one column, as they do where rows do not line up.
bool keeps_numbers_apart(const Block& block, const std::vector<Stretch>& columns) {
  for (const WordRow& row : block.rows) {
    auto column = columns.begin();
    for (std::size_t k = 0; k + 1 < row.size(); ++k) {
      while (column->span.end <= row[k].span.begin) ++column;
      if (!column->has_text && row[k + 1].span.begin < column->span.end &&
          is_numeric_word(row[k]) && is_numeric_word(row[k + 1]))
        return false;
    }
  }
  return true;
}

std::vector<Stretch> columns_of(const Block& block) {
  // A header need not line up with its data, if it has one word for each column.
  auto plain = stretches_of(block, false);
  auto phrases = merged(plain, [](const Stretch& left, const Stretch& right) {
    return left.has_text && right.has_text && is_one_space_apart(left, right);
  });
  if (block.header.empty()) return phrases;
  const auto titled = stretches_of(block, true);
  auto aligned = merged(titled, [](const Stretch& left, const Stretch& right) {
    return (right.title.empty() && (left.has_text || right.has_text)) ||
           ((!left.has_data || !right.has_data) && is_one_space_apart(left, right));
  });
  const bool all_titled = std::ranges::none_of(aligned, &std::string::empty, &Stretch::title);
  if (all_titled && aligned.size() >= phrases.size()) return aligned;
  for (auto* columns : {&plain, &phrases}) {
    if (columns->size() != block.header.size()) continue;
    for (std::size_t c = 0; c < columns->size(); ++c) (*columns)[c].title = block.header[c].text;
    return *columns;
  }
  return {};
}

}  // namespace

Fields without_remark(Fields fields, Index columns) {
  const auto is_text = [](std::string_view field) { return kind_of_cell(field) == CellKind::text; };
  const bool remark = count_of(fields) > columns && !is_text(fields[columns - 1]) &&
                      std::ranges::all_of(fields.subspan(columns), is_text);
  return remark ? fields.first(columns) : fields;
}

std::vector<Index> widths_of_known_format(std::string_view head) {
  constexpr std::size_t kLength = 269;  // with the last three flags, which may be trimmed
  const auto line = head.substr(0, head.find('\n'));
  bool fits = line.size() <= kLength && line.size() >= kLength - 3 &&
              line.find_first_of(",;\t") == std::string::npos &&
              std::ranges::all_of(line.substr(11, 6), is_digit) && is_letter(line[17]);
  for (std::size_t at = 21; fits && at < kLength; at += 8)
    fits = parse_whole(trimmed(line.substr(at, 5))).has_value();
  if (!fits) return {};
  std::vector<Index> widths{11, 4, 2, 4};  // the station, year, month and element
  for (int day = 1; day <= 31; ++day) widths.insert(widths.end(), {5, 1, 1, 1});
  widths.pop_back();
  return widths;
}

void find_fixed_columns(std::string_view head, Dialect& dialect) {
  if (dialect.first_row.empty() || words_suffice(head, dialect)) return;
  const Block block = block_of(head, dialect);
  if (!block.padded || block.rows.empty()) return;
  const auto columns = columns_of(block);
  if (columns.size() < 2 || !keeps_numbers_apart(block, columns)) return;
  dialect.first_row.clear();
  for (const Stretch& column : columns) dialect.first_row.push_back(column.title);
  // Each cut is in the middle of a gutter.
  for (Index c = 1, cut = 0; c < count_of(columns); ++c) {
    const Index last = std::exchange(cut, (columns[c - 1].span.end + columns[c].span.begin) / 2);
    dialect.splitting.widths.push_back(cut - last);
  }
}

}  // namespace vantage
