#pragma once

#include <optional>

#include "vantage/sim/common/log.hpp"
#include "vantage/sim/input/text/numbers.hpp"
#include "vantage/sim/input/text/records.hpp"

namespace vantage {

/// The rows of a table that this rank has read.
class Table {
 public:
  Table(std::string source, std::vector<std::string> header, Index header_line)
      : source_(std::move(source)), header_(std::move(header)), header_line_(header_line) {}

  /// Cells that the row lacks are empty.
  void add_row(const std::vector<std::string>& fields, Index line);
  void set_decimal_mark(DecimalMark mark) { mark_ = mark; }

  const std::string& source() const { return source_; }
  /// The names are empty if the table has no header.
  const std::vector<std::string>& header() const { return header_; }
  Index header_line() const { return header_line_; }
  Index rows() const { return count_of(lines_); }
  Index columns() const { return count_of(header_); }
  Index line(Index row) const { return lines_[row]; }
  std::string_view cell(Index row, Index column) const;
  /// A cell as a node id, without the apostrophe that keeps a spreadsheet from running it.
  std::string id(Index row, Index column) const;

  /// These throw InputError for a cell that is not a finite number.
  double number(Index row, Index column) const;
  std::optional<double> try_number(Index row, Index column) const;

  InputError error(Index row, std::string_view message) const {
    return error_at(source_, line(row), message);
  }
  InputError header_error(std::string_view message) const {
    return error_at(source_, header_line_, message);
  }
  /// The header's name, or the column's number.
  std::string column_name(Index column) const;

  /// The column of that name, in any case, or -1.
  Index find_column(std::string_view name) const;
  /// The same, but an error that suggests the nearest if there is none.
  Index column_named(std::string_view name) const;
  /// The column that the options give for a role, or else the one with the first of its usual
  /// headers that occurs; -1 if there is none.
  Index column_for(std::string_view role, const InputOptions& options) const;

 private:
  std::string source_;
  std::vector<std::string> header_;
  Index header_line_;
  std::string cells_;
  std::vector<Index> cell_ends_;
  std::vector<Index> lines_;
  DecimalMark mark_ = DecimalMark::point;
};

/// The roles that InputOptions::columns can name.
std::vector<std::string> column_roles();
/// Whether some field is a header for the role.
bool has_role(const std::vector<std::string>& fields, std::string_view role,
              const InputOptions& options);

struct TableRules {
  HeaderTest is_header;
  /// Whether a first row that did not pass the test is data. If null, it is the header.
  HeaderTest is_data;
};

/// Collective.
Table read_table(const Communicator& comm, const Path& path, const InputOptions& options,
                 const TableRules& rules, Log& log);
/// The same for a text that this rank has whole.
Table parse_table(const Text& text, const InputOptions& options, const TableRules& rules, Log& log);

/// An id as a CSV field that no spreadsheet takes for a formula, and its inverse for a field's
/// text.
std::string csv_text(std::string_view text);
std::string unguarded(std::string_view text);

}  // namespace vantage
