#include "vantage/sim/input/text/header_footer.hpp"

#include <algorithm>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

bool is_rule(Fields fields) {
  return std::ranges::all_of(fields,
                             [](auto f) { return f.find_first_not_of("-=_:+ ") == f.npos; }) &&
         std::ranges::any_of(fields, [](auto f) { return f.size() > 2; });
}

/// As in RDB files: each column's width and type, such as 15s, 10d or 8n.
bool is_widths(Fields fields) {
  return fields.size() > 1 && std::ranges::all_of(fields, [](auto f) {
           return !f.empty() && f.find_first_not_of("0123456789") == f.size() - 1 &&
                  is_among(lowered(f.substr(f.size() - 1)), "s d n");
         });
}

bool is_typed(CellKind kind) { return kind == CellKind::number || kind == CellKind::date; }

}  // namespace

HeaderFooter::HeaderFooter(std::string_view head, const Dialect& dialect,
                           TableRules::Content content)
    : content_(content) {
  constexpr std::size_t kMaxSubheaders = 8;
  if (content == TableRules::Content::plain) return;
  classify_columns(head, dialect);
  for (Records records(head, 1, dialect.splitting);
       dialect.headed && records.skip_to(dialect.first_line).next();) {
    if (records.line() == dialect.first_line || records.is_comment()) continue;
    const Fields fields = records.fields();
    // A row of units may be as wide as the data, and name none for some columns.
    if (!is_rule(fields) && !is_widths(fields) && is_data(fields, count_of(kinds_))) return;
    if (subheaders_.size() == kMaxSubheaders) break;
    subheaders_.push_back(
        {kind_of_subheader(fields), records.line(), {fields.begin(), fields.end()}});
  }
  subheaders_.clear();
}

void HeaderFooter::classify_columns(std::string_view head, const Dialect& dialect) {
  constexpr Index kRows = 100;
  constexpr Index kCells = 20'000;
  std::vector<std::array<Index, 4>> counts(dialect.first_row.size());
  Index rows = 0;
  for (Records records(head, 1, dialect.splitting);
       rows < std::clamp<Index>(kCells / count_of(counts), 8, kRows) &&
       records.skip_to(dialect.first_line).next();) {
    if (records.line() < dialect.first_line + (dialect.headed ? 1 : 0) || records.is_comment())
      continue;
    ++rows;
    const Fields fields = records.fields();
    for (std::size_t c = 0; c < std::min(fields.size(), counts.size()); ++c)
      ++counts[c][static_cast<int>(kind_of_cell(fields[c]))];
  }
  for (const auto& [missing, numbers, dates, texts] : counts) {
    const CellKind typed = dates > numbers ? CellKind::date : CellKind::number;
    kinds_.push_back(numbers + dates > texts ? typed : CellKind::text);
  }
}

bool HeaderFooter::is_data(Fields fields, Index width) const {
  if (content_ == TableRules::Content::plain || fields.empty()) return true;
  const bool readings = content_ == TableRules::Content::readings;
  const std::string label = header_key(fields.front());
  if (is_among(label, "total totals grandtotal")) return false;
  if (std::ranges::none_of(kinds_, is_typed)) return true;
  // Stations with no coordinates may have ids of which only most are numbers.
  if (!readings && std::ranges::count_if(kinds_, is_typed) == 1 &&
      count_of(fields) == count_of(kinds_))
    return true;
  bool has_value = false;
  bool has_stray_text = false;
  for (std::size_t c = 0; c < std::min(fields.size(), kinds_.size()); ++c) {
    const CellKind kind = is_typed(kinds_[c]) ? kind_of_cell(fields[c]) : CellKind::missing;
    has_value |= is_typed(kind);
    has_stray_text |= kind == CellKind::text;
  }
  if (!readings) return has_value || (!has_stray_text && width == count_of(kinds_));
  if (is_among(label, "sum mean average avg median min minimum max maximum count std stdev") &&
      (is_typed(kinds_.front()) || fields.size() < 2 || kind_of_cell(fields[1]) != CellKind::date))
    return false;
  // A word in the place of the date labels something else. A wrong date is data, and an error.
  if (kinds_.front() == CellKind::date && !fields.front().empty() &&
      std::ranges::none_of(fields.front(), is_digit))
    return false;
  // A sheet pads a remark to the full width. A label of a time has a number in it.
  if (fields.size() == 1 && !has_value && std::ranges::none_of(fields.front(), is_digit))
    return false;
  const bool dated = std::ranges::count(kinds_, CellKind::date) > 0;
  return has_value || (!has_stray_text && !dated && width == count_of(kinds_));
}

HeaderFooter::Subheader::Kind HeaderFooter::kind_of_subheader(Fields fields) const {
  if (is_rule(fields)) return Subheader::Kind::rule;
  if (is_widths(fields)) return Subheader::Kind::widths;
  for (std::size_t c = 0; c < std::min(fields.size(), kinds_.size()); ++c) {
    const CellKind kind = kind_of_cell(fields[c]);
    const bool names_something = kind == CellKind::text && !header_key(fields[c]).empty() &&
                                 !is_among(header_key(fields[c]), "unit units text string id");
    if (is_typed(kinds_[c]) ? is_typed(kind) : names_something) return Subheader::Kind::other;
  }
  return Subheader::Kind::units;
}

}  // namespace vantage
