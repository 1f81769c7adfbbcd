#pragma once

#include <cmath>
#include <map>
#include <memory>
#include <optional>

#include "vantage/core/parallel/communicator.hpp"
#include "vantage/core/store/files/files.hpp"
#include "vantage/sim/input/text/records.hpp"
#include "vantage/sim/input/text/values/numbers.hpp"
#include "vantage/sim/input/text/values/typed_column.hpp"

namespace vantage {

/// What a file says of its table, besides the cells.
struct TableFacts {
  std::map<std::string, Index, std::less<>> roles;  ///< the columns whose roles the format fixes
  std::string crs;                                  ///< of x and y
  std::vector<std::string> units;                   ///< of each column, or none
  /// For a table with a station in each row: this column and those after it are times.
  std::optional<Index> first_time;
  std::string variable;  ///< what those columns hold
  std::string unit;
  std::string row_name;  ///< what to call a row, such as "feature", if rows are not lines
  /// The first column holds times, and every other the readings of the station in its header.
  bool wide = false;
};

/// The rows of a table that this rank has. Every source of a table gives one of these. A column is
/// text, unless the source gives it a type.
class Table {
 public:
  Table(std::string source, std::vector<std::string> header, Index header_line)
      : source_(std::move(source)), header_(std::move(header)), header_line_(header_line) {}

  /// Cells that the row lacks are empty, and those beyond the header are dropped.
  void add_row(Fields fields, Index line);
  void add_row(const std::vector<std::string>& fields, Index line);
  /// Replaces a column's cells. `values` has one for each row that was ever added.
  void set_column(Index column, TypedColumn values);
  /// Sets the column of that name, or a new one, to a number for each row.
  void set_numbers(const std::string& name, const std::vector<double>& numbers);
  void reserve(Index bytes, Index rows);
  void keep_rows(const std::vector<bool>& keep);
  /// With this table's header, facts and decimal mark.
  Table without_rows() const;
  DecimalMark decimal_mark() const { return mark_; }
  void set_decimal_mark(DecimalMark mark) { mark_ = mark; }

  const std::string& source() const { return source_; }
  /// The names are empty if the table has no header.
  const std::vector<std::string>& header() const { return header_; }
  bool has_header() const;
  Index header_line() const { return header_line_; }
  Index rows() const { return count_of(rows_); }
  Index columns() const { return count_of(header_); }
  Index line(Index row) const { return rows_[row].line; }
  std::string_view cell(Index row, Index column) const {
    const Row& at = rows_[row];
    if (const TypedColumn* values = typed(row, column)) return values->text(at.number);
    if (column >= at.cells) return {};
    const std::uint32_t begin = column == 0 ? 0 : ends_[at.first_cell + column - 1];
    return {text_.data() + at.first_byte + begin, ends_[at.first_cell + column] - begin};
  }
  bool has_typed_columns() const { return !typed_.empty(); }
  /// A cell of a column of that type, with NaN for a gap; empty for any other column.
  std::optional<double> typed_number(Index row, Index column) const {
    const TypedColumn* values = typed(row, column);
    if (values == nullptr || values->holds_dates()) return std::nullopt;
    return values->number(rows_[row].number);
  }
  std::optional<ClockTime> typed_date(Index row, Index column) const;
  bool has_comma() const { return text_.find(',') != std::string::npos; }
  /// A row's cells, without the empty ones at its end.
  std::vector<std::string_view> cells(Index row) const;
  /// A cell as a node id, without the apostrophe that keeps a spreadsheet from running it.
  std::string id(Index row, Index column) const;

  /// These throw InputError for a cell that is not a finite number.
  double number(Index row, Index column) const;
  std::optional<double> try_number(Index row, Index column) const {
    if (const auto value = typed_number(row, column))
      return std::isfinite(*value) ? value : std::nullopt;
    return try_number(row, column, cell(row, column));
  }
  /// For a part of the cell's text.
  std::optional<double> try_number(Index row, Index column, std::string_view text) const;

  /// "source:line".
  std::string place(Index line) const;
  InputError error(Index row, std::string_view message) const;
  InputError header_error(std::string_view message) const;
  /// The header's name, or the column's number.
  std::string column_name(Index column) const;
  /// What names the column in a flag: its header, or #3.
  std::string column_key(Index column) const;

  /// The column of that name in any case, or at a position such as #3; or -1.
  Index find_column(std::string_view name) const;
  /// The same, but an error that suggests the nearest if there is none.
  Index column_named(std::string_view name) const;

  TableFacts facts;

 private:
  struct Row {
    Index first_byte;
    Index first_cell;
    Local cells;
    Local number;  ///< its place in the typed columns
    Index line;
  };

  const TypedColumn* typed(Index row, Index column) const {
    const TypedColumn* values = typed_.empty() ? nullptr : typed_[column].get();
    return values != nullptr && values->covers(rows_[row].number) ? values : nullptr;
  }

  std::string source_;
  std::vector<std::string> header_;
  Index header_line_;
  std::string text_;
  std::vector<std::uint32_t> ends_;  ///< of each cell, from its row's first byte
  std::vector<Row> rows_;
  Local added_ = 0;                                        ///< how many rows were ever added
  std::vector<std::shared_ptr<const TypedColumn>> typed_;  ///< for each column, or empty
  DecimalMark mark_ = DecimalMark::point;
};

/// Some of every rank's rows, on every rank: the first ones, and others from all over. They are the
/// same at any number of ranks, and fewer if the table is one of many `tables`. Collective.
Table sample_rows(const Communicator& comm, const Table& table, Index tables = 1);

/// The given rows of every rank, on every rank, with their first `columns` cells. Collective.
Table gather_table_rows(const Communicator& comm, const Table& table,
                        const std::vector<Index>& rows,
                        Index columns = std::numeric_limits<Index>::max());

/// The first rank's table on that rank, and its header with no rows on the others. Collective.
Table share_header(const Communicator& comm, std::optional<Table> table);

}  // namespace vantage
