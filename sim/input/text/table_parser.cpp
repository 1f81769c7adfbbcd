#include "vantage/sim/input/text/table_parser.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/header_footer.hpp"

namespace vantage {

namespace {

/// No more rows than this at the end of a table can be a footer.
constexpr Index kMaxFooterRows = 100;

std::string row_text(Fields fields) {
  std::string text;
  for (const auto field : fields.first(std::min<std::size_t>(fields.size(), 20)))
    text += (text.empty() ? "" : " ") + std::string(field);
  return in_quotes(text);
}

/// Parses one rank's part of a text.
class PartParser {
 public:
  PartParser(const InputContext& context, const Text& text, const Dialect& dialect,
             TableRules::Content content)
      : context_(context),
        dialect_(dialect),
        header_footer_(text.head, dialect, content),
        table_(text.source, header_of(dialect), dialect.first_line) {
    Index body = dialect.first_line + (dialect.headed ? 1 : 0);
    if (!header_footer_.subheaders().empty()) body = header_footer_.subheaders().back().line + 1;
    table_.reserve(count_of(text.part), count_lines(text.part) + 1);
    context.comm.agree([&] {
      for (Records records(text.part, text.first_line, dialect.splitting);
           count_of(faults_) <= kMaxFooterRows && records.next();) {
        if (records.is_unclosed()) unclosed_ = records.line();
        if (records.line() >= body && !records.is_unclosed()) take(records);
      }
    });
  }

  /// A quoted field runs past the end of the part.
  bool is_cut_short() const { return unclosed_ > 0; }

  /// Collective.
  Table finish() && {
    const auto& comm = context_.comm;
    drop_footer();
    comm.agree([&] {
      if (!faults_.empty()) throw error_at(table_.source(), faults_[0].first, faults_[0].second);
      if (unclosed_ > 0)
        throw error_at(table_.source(), unclosed_, "a quote opens here and is never closed");
    });
    if (comm.sum(table_.rows()) == 0)
      throw table_.header_error("the table has a header and no rows");
    account_for_subheaders();
    warn_of_lines(short_rows_, "row(s) from here on are short of fields, which count as empty");
    warn_of_lines(commented_rows_,
                  "row(s) from here on start with # or % and are skipped as comments; quote an id "
                  "that starts so");
    table_.set_decimal_mark(decimal_mark());
    return std::move(table_);
  }

 private:
  static std::vector<std::string> header_of(const Dialect& dialect) {
    std::vector<std::string> header(dialect.first_row.size());
    if (dialect.headed) std::ranges::transform(dialect.first_row, header.begin(), unguarded);
    return header;
  }

  void take(const Records& records) {
    const Fields fields = records.fields();
    const Index columns = table_.columns();
    if (records.is_comment()) {
      if (records.width() == columns && parse_number(fields.back()))
        commented_rows_.push_back(records.line());
      return;
    }
    if (dialect_.headed && repeats_the_top(fields)) return;  // as where files were joined
    if (records.is_misaligned()) {
      faults_.emplace_back(records.line(), "this row does not keep to the columns of those above");
    } else if (count_of(fields) > columns ||
               (dialect_.splitting.delimiter == ' ' && records.width() < columns)) {
      faults_.emplace_back(records.line(),
                           fmt::format("this row has {} fields, and line {} has {}", fields.size(),
                                       dialect_.first_line, columns));
    } else if (records.width() < columns) {
      short_rows_.push_back(records.line());
    }
    table_.add_row(fields, records.line());
  }

  bool repeats_the_top(Fields fields) const {
    // The blocks of one download may differ in a serial number, as 69928_00060 and 69929_00060 do.
    const auto alike = [](std::string_view cell, std::string_view header) {
      const auto rest = [](std::string_view text) {
        return text.substr(std::min(text.size(), text.find_first_not_of("0123456789")));
      };
      return cell == header || (rest(header).starts_with('_') && rest(cell) == rest(header));
    };
    return std::ranges::equal(fields, dialect_.first_row, alike) ||
           std::ranges::any_of(header_footer_.subheaders(),
                               [&](const HeaderFooter::Subheader& row) {
                                 return std::ranges::equal(fields, row.fields);
                               });
  }

  bool is_footer(Index row) const {
    const Index line = table_.line(row);
    const bool misshapen = std::ranges::binary_search(short_rows_, line) ||
                           std::ranges::count(faults_, line, &Fault::first) > 0;
    return !header_footer_.is_data(table_.cells(row), misshapen ? 0 : table_.columns());
  }

  void drop_footer() {
    const auto& comm = context_.comm;
    Index kept = table_.rows();
    while (kept > 0 && table_.rows() - kept <= kMaxFooterRows && is_footer(kept - 1)) --kept;
    const double last = comm.max(kept > 0 ? static_cast<double>(table_.line(kept - 1)) : 0);
    const auto is_after = [last](Index line) { return static_cast<double>(line) > last; };
    while (kept < table_.rows() && !is_after(table_.line(kept))) ++kept;
    const Index count = comm.sum(table_.rows() - kept);
    if (count == 0 || count > kMaxFooterRows || last == 0) return;
    std::vector<std::string> first;
    if (kept < table_.rows())
      first = {table_.place(table_.line(kept)), row_text(table_.cells(kept))};
    first = comm.gather_texts(first);
    context_.log.warn(fmt::format("{}: left out as a footer: {} from {} on", first[0],
                                  counted(count, "line"), first[1]));
    std::vector<bool> keep(table_.rows(), false);
    std::fill_n(keep.begin(), kept, true);
    table_.keep_rows(keep);
    std::erase_if(short_rows_, is_after);
    std::erase_if(faults_, [&](const Fault& fault) { return is_after(fault.first); });
  }

  void account_for_subheaders() {
    using enum HeaderFooter::Subheader::Kind;
    for (const auto& [kind, line, fields] : header_footer_.subheaders()) {
      const std::string text =
          row_text(std::vector<std::string_view>(fields.begin(), fields.end()));
      if (kind == other) {
        context_.log.warn(fmt::format("{}: left out, as it is not like the rows of data below: {}",
                                      table_.place(line), text));
      } else if (kind != rule) {
        context_.log.note(fmt::format("{}: skipped a row of {}", table_.place(line),
                                      kind == widths ? "field widths" : "units"));
      }
      if (kind != units || !table_.facts.units.empty()) continue;
      table_.facts.units = fields;
      table_.facts.units.resize(table_.columns());
    }
  }

  /// Warns once of something that ranks found at some lines.
  void warn_of_lines(const std::vector<Index>& lines, std::string_view what) const {
    const Index count = context_.comm.sum(count_of(lines));
    const double first = context_.comm.min(lines.empty() ? 1e18 : static_cast<double>(lines[0]));
    if (count > 0)
      context_.log.warn(fmt::format("{}:{:.0f}: {} {}", table_.source(), first, count, what));
  }

  DecimalMark decimal_mark() const {
    const auto& comm = context_.comm;
    const InputOptions& options = context_.options;
    const DecimalMark named = options.decimal == "comma" ? DecimalMark::comma : DecimalMark::point;
    if (!options.decimal.empty() && !options.inherited.contains("decimal")) return named;
    if (options.decimal.empty() && !comm.any(table_.has_comma())) return DecimalMark::point;
    DecimalEvidence evidence;
    const bool& sure_of_point = options.decimal.empty() ? evidence.point : evidence.only_point;
    for (Index r = 0; r < table_.rows(); ++r) {
      for (Index c = 0; c < table_.columns(); ++c) {
        const auto cell = table_.cell(r, c);
        if (cell.empty() || is_letter(cell.front())) continue;
        const bool has_comma = std::ranges::find(cell, ',') != cell.end();
        if (has_comma ? !evidence.comma : !sure_of_point) evidence.take(cell);
      }
    }
    const bool point = comm.any(evidence.point);
    const bool comma = comm.any(evidence.comma);
    if (!options.decimal.empty() && !comm.any(evidence.only_point) && !comma) return named;
    if (point != comma) return point ? DecimalMark::point : DecimalMark::comma;
    return !point && dialect_.splitting.delimiter == ';' ? DecimalMark::comma
                                                         : DecimalMark::unknown;
  }

  using Fault = std::pair<Index, std::string>;  ///< a line, and what is wrong if it is not a footer

  const InputContext& context_;
  const Dialect& dialect_;
  HeaderFooter header_footer_;
  Table table_;
  std::vector<Fault> faults_;
  std::vector<Index> short_rows_;
  std::vector<Index> commented_rows_;
  Index unclosed_ = 0;
};

}  // namespace

Table parse_table(const InputContext& context, Text text, const Dialect& dialect,
                  TableRules::Content content) {
  const auto& comm = context.comm;
  if (dialect.first_row.empty()) throw error_at(text.source, 1, "the file has no rows");
  std::optional<PartParser> parser(std::in_place, context, text, dialect, content);
  if (comm.size() > 1 && comm.any(parser->is_cut_short())) {  // perhaps only by the cut into parts
    text.part = comm.gather(text.part);
    text.first_line = 1;
    if (!comm.is_root()) text.part.clear();
    parser.emplace(context, text, dialect, content);
  }
  Table table = std::move(*parser).finish();
  if (!text.guessed_encoding.empty()) context.log.warn(encoding_warning(text));
  return table;
}

Table parse_table(const InputContext& context, Text text, const TableRules& rules) {
  const Dialect dialect = sniff_dialect(text.head, context.options, rules);
  return parse_table(context, std::move(text), dialect, rules.content);
}

}  // namespace vantage
