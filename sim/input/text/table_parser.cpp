#include "vantage/sim/input/text/table_parser.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/fixed_columns.hpp"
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
        content_(content),
        header_footer_(text.head, dialect, content),
        table_(text.source, header_of(dialect), dialect.first_line) {
    Index body = dialect.first_line + (dialect.headed ? 1 : 0);
    if (!header_footer_.subheaders().empty()) body = header_footer_.subheaders().back().line + 1;
    table_.reserve(count_of(text.part), count_lines(text.part) + 1);
    context.comm.agree([&] {
      Records records(text.part, text.first_line, dialect.splitting);
      for (records.skip_to(dialect.first_line);
           count_of(faults_) <= kMaxFooterRows && records.next();) {
        if (records.is_unclosed()) unclosed_ = records.line();
        if (records.line() >= body && !records.is_unclosed()) take(records);
      }
    });
  }

  /// Whether the next part cannot be parsed by itself: a quoted field runs past the end of this
  /// one, or a block has its own columns.
  bool needs_whole_text() const { return unclosed_ > 0 || has_blocks_; }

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
    for (std::size_t c = 0; c < header.size() && dialect.headed; ++c) {
      const std::string& name = dialect.first_row[c];
      const bool quoted = name.size() > 2 && name.front() == '\'' && name.back() == '\'';
      header[c] = quoted ? name.substr(1, name.size() - 2) : unguarded(name);
    }
    return header;
  }

  void take(const Records& records) {
    Fields fields = records.fields();
    const Index columns = table_.columns();
    if (records.is_comment()) {
      if (records.width() == columns && parse_number(fields.back()))
        commented_rows_.push_back(records.line());
      return;
    }
    if (dialect_.headed && (starts_block(fields) || is_subheader(fields))) return;
    if (!block_columns_.empty()) return add_block_row(fields, records.line());
    const bool words = dialect_.splitting.delimiter == ' ' && dialect_.splitting.widths.empty();
    const bool published = content_ != TableRules::Content::plain;
    if (words && published) fields = without_remark(fields, columns);
    if (records.is_misaligned() && !dialect_.has_stated_widths) {
      faults_.emplace_back(
          records.line(),
          "this row does not keep to the columns of those above; --widths names them");
    } else if (count_of(fields) > columns || (words && records.width() < columns)) {
      faults_.emplace_back(
          records.line(),
          fmt::format("this row has {} fields, and line {} has {}{}", fields.size(),
                      dialect_.first_line, columns,
                      takes_text_layout(context_.options, content_)
                          ? "; if that is not the header, --header-line N names it, or "
                            "--header-line 0 --skip-lines N the lines above a table with none"
                          : ""));
    } else if (records.width() < columns - (dialect_.headed ? 0 : 1)) {
      short_rows_.push_back(records.line());
    }
    table_.add_row(fields, records.line());
  }

  /// The header comes again where files were joined, and before each block of one download. The
  /// blocks' columns may differ in a serial number, and a block may have more such columns.
  bool starts_block(Fields fields) {
    const auto& header = dialect_.first_row;
    if (fields.empty() || fields.front() != header.front()) return false;
    std::vector<Index> columns;
    for (const auto field : fields) {
      const Index c = count_of(columns);
      const auto name = without_serial_number(field);
      const auto alike = c < count_of(header) && name == without_serial_number(header[c])
                             ? header.begin() + c
                             : std::ranges::find(header, name, without_serial_number);
      if (alike - header.begin() != c && name == field) return false;
      columns.push_back(alike - header.begin());
    }
    const bool same = columns == first_indices(table_.columns());
    if (!same && std::ranges::equal(fields, fields, {}, without_serial_number)) return false;
    block_columns_ = same ? std::vector<Index>() : columns;
    has_blocks_ |= !same;
    return true;
  }

  bool is_subheader(Fields fields) const {
    return std::ranges::any_of(
        header_footer_.subheaders(), [&](const HeaderFooter::Subheader& row) {
          return std::ranges::equal(fields, row.fields) ||
                 (!block_columns_.empty() && fields.front() == row.fields.front());
        });
  }

  /// Of several series of one quantity, the first that has a value counts.
  void add_block_row(Fields fields, Index line) {
    std::vector<std::string_view> cells(table_.columns() + 1);
    for (std::size_t c = 0; c < std::min(fields.size(), block_columns_.size()); ++c) {
      if (cells[block_columns_[c]].empty()) cells[block_columns_[c]] = fields[c];
    }
    table_.add_row(cells, line);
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
      // Between spaces, the first columns' lack of units leaves no empty field.
      auto& row = table_.facts.units;
      const bool words = dialect_.splitting.delimiter == ' ' && dialect_.splitting.widths.empty();
      if (words && count_of(row) < table_.columns())
        row.insert(row.begin(), table_.columns() - row.size(), "");
      row.resize(table_.columns());
    }
  }

  /// Warns once of something that ranks found at some lines.
  void warn_of_lines(const std::vector<Index>& lines, std::string_view what) const {
    const Index count = context_.comm.sum(count_of(lines));
    const double first = context_.comm.min(lines.empty() ? 1e18 : static_cast<double>(lines[0]));
    if (count > 0)
      context_.log.warn(fmt::format("{}:{:.0f}: {} {}", table_.source(), first, count, what));
  }

  /// Each file has its own. input.decimal settles it where the file's numbers allow both.
  DecimalMark decimal_mark() const {
    const auto& comm = context_.comm;
    const InputOptions& options = context_.options;
    const DecimalMark named = options.decimal == "comma" ? DecimalMark::comma : DecimalMark::point;
    // Beside readings, the setting is meant for those.
    const bool may_group = named == DecimalMark::comma &&
                           (content_ == TableRules::Content::readings || !options.has_readings);
    if (!may_group && !comm.any(table_.has_comma())) return DecimalMark::point;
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
    if (point && comma && (!options.decimal.empty() || dialect_.splitting.delimiter == ','))
      return named;
    if (point != comma) return point ? DecimalMark::point : DecimalMark::comma;
    return !point && dialect_.splitting.delimiter == ';' ? DecimalMark::comma
                                                         : DecimalMark::unknown;
  }

  using Fault = std::pair<Index, std::string>;  ///< a line, and what is wrong if it is not a footer

  const InputContext& context_;
  const Dialect& dialect_;
  TableRules::Content content_;
  HeaderFooter header_footer_;
  Table table_;
  std::vector<Fault> faults_;
  std::vector<Index> short_rows_;
  std::vector<Index> commented_rows_;
  Index unclosed_ = 0;
  std::vector<Index>
      block_columns_;  ///< the table's column for each of a block's, unless they agree
  bool has_blocks_ = false;
};

void record_dialect(const InputContext& context, const Dialect& dialect,
                    TableRules::Content content) {
  context.record("delimiter", {name_of_delimiter(dialect.splitting.delimiter)});
  if (!takes_text_layout(context.options, content)) return;
  context.record("header_line", {std::to_string(dialect.headed ? dialect.first_line : 0)});
  context.record("skip_lines", {dialect.headed ? "" : std::to_string(dialect.first_line - 1)});
  const auto& widths = dialect.splitting.widths;
  context.record("widths", {widths.empty() ? "" : fmt::format("[{}]", fmt::join(widths, ", "))});
}

}  // namespace

Table parse_table(const InputContext& context, Text text, const Dialect& dialect,
                  TableRules::Content content) {
  const auto& comm = context.comm;
  if (dialect.first_row.empty()) {
    throw error_at(text.source, 1,
                   context.options.text.empty()
                       ? "the file has no rows"
                       : "the file has no rows from the line that is named on");
  }
  std::optional<PartParser> parser(std::in_place, context, text, dialect, content);
  if (comm.size() > 1 && comm.any(parser->needs_whole_text())) {
    text.part = comm.gather(text.part);
    text.first_line = 1;
    if (!comm.is_root()) text.part.clear();
    parser.emplace(context, text, dialect, content);
  }
  Table table = std::move(*parser).finish();
  if (!text.guessed_encoding.empty()) context.log.warn(encoding_warning(text));
  record_dialect(context, dialect, content);
  context.record("encoding", {text.guessed_encoding});
  if (content != TableRules::Content::readings) record_decimal_mark(context, table);
  return table;
}

void record_decimal_mark(const InputContext& context, const Table& table) {
  const DecimalMark mark = table.decimal_mark();
  context.record("decimal", {mark == DecimalMark::point   ? "point"
                             : mark == DecimalMark::comma ? "comma"
                                                          : ""});
}

Table parse_table(const InputContext& context, Text text, const TableRules& rules) {
  const Dialect dialect = sniff_dialect(text.head, context.options, rules);
  return parse_table(context, std::move(text), dialect, rules.content);
}

}  // namespace vantage
