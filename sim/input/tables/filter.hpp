#pragma once

#include "vantage/sim/input/context.hpp"
#include "vantage/sim/input/text/table.hpp"

namespace vantage {

/// Keeps the rows that meet input.where, as far as the table has its columns. A row must have one
/// of the values that a column is to equal, and none of those that it is not to. Returns why no row
/// is left, if none is. Collective.
std::optional<std::string> filter_rows(const InputContext& context, Table& table);

/// How often each of a column's first `most` different values stands in every rank's rows, or in
/// the given ones. The commonest comes first. Collective.
using CellCounts = std::vector<std::pair<std::string, Index>>;
CellCounts count_cells(const Communicator& comm, const Table& table, Index column, Index most,
                       const std::vector<Local>* rows = nullptr);
/// Those values alone.
std::vector<std::string> column_values(const Communicator& comm, const Table& table, Index column,
                                       Index most);

/// "--where COLUMN=VALUE", ready for a shell.
std::string where_flag(const Table& table, Index column, std::string_view value, bool equal = true);

}  // namespace vantage
