#pragma once

#include <functional>

#include "vantage/sim/input/context.hpp"
#include "vantage/sim/input/tables/headers.hpp"
#include "vantage/sim/input/text/table.hpp"

namespace vantage {

using CellTest = std::function<bool(std::string_view)>;
bool is_number_cell(std::string_view cell);

/// Finds a table's columns by their roles: from what the user or the format says, from headers, and
/// from a sample of the cells. Every rank gets the same answers.
class Columns {
 public:
  /// The table is one of so many whose samples are held together. Collective.
  Columns(const InputContext& context, const Table& table, Index tables = 1);

  const InputOptions& options() const { return options_; }

  const Table& sample() const { return sample_; }
  /// The fraction of the table's rows that the sample has.
  double sampled_fraction() const { return fraction_; }
  Index count() const { return sample_.columns(); }
  const Header& header(Index column) const { return headers_[column]; }

  /// The columns that the user or the format gives the role: none for "none", and absent if nothing
  /// is said. A name that the table lacks is an error.
  std::optional<std::vector<Index>> given(std::string_view role) const;
  /// Whether the user's name for the role is a column of this table.
  bool has_named(std::string_view role) const;
  bool is_inherited(std::string_view role) const {
    return options_.inherited.contains("columns." + std::string(role));
  }
  /// The columns whose headers suggest the role at least that plainly, the plainest first.
  std::vector<Index> suggested(std::string_view role, int rank = kWordedHeader) const;
  /// The given column; or else the one with a usual header; or else the first that a header
  /// suggests at least that plainly, and whose cells mostly pass the test; or -1.
  Index find(std::string_view role, int rank = kUsualHeader, const CellTest& test = {}) const;

  /// Whether more than half of the cells that are not missing pass.
  bool mostly(Index column, const CellTest& test) const;
  /// Whether it has a number, or nothing but missing readings.
  bool holds_numbers(Index column) const;
  /// How many different values the sample has in some columns together.
  Index distinct(const std::vector<Index>& columns) const;

 private:
  std::optional<std::vector<Index>> named(std::string_view role) const;

  InputOptions options_;
  Table sample_;
  double fraction_;
  std::vector<Header> headers_;
};

/// Whether some field is the header that the user gave the role, or else suggests it that plainly.
bool has_role(const std::vector<std::string>& fields, std::string_view role,
              const InputOptions& options, int rank = kUsualHeader);

/// A row's cells in some columns, with a mark between them.
std::string joined_cells(const Table& table, Index row, const std::vector<Index>& columns,
                         char mark);

/// Records the values of input.columns.ROLE that name these columns, or `none`.
void record_columns(const InputContext& context, const Table& table, const std::string& role,
                    const std::vector<Index>& columns);

/// "role 'Header'" for the account, with several columns joined by +.
std::string role_text(const Table& table, std::string_view role, const std::vector<Index>& columns);

}  // namespace vantage
