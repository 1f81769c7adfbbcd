#pragma once

#include "vantage/sim/input/bytes/members.hpp"
#include "vantage/sim/input/text/table_parser.hpp"

namespace vantage {

/// What a reader wants of a file that may hold several tables.
struct TableRequest {
  TableRules rules;
  /// Whether a table, or its first rows, is of the kind that is wanted. If null, any is.
  std::function<bool(const InputContext&, const Table&)> fits = {};
};

/// The one table of a file in any format: the sheet, layer or member that input.sheet names, or the
/// only one that fits. Each rank has its own part of plain text or of a table in memory; the first
/// has all of any other table. Collective.
Table read_table(const InputContext& context, const Path& path, const TableRequest& request);

/// The same, but every member of an archive that fits gives a table. Does not communicate.
std::vector<Table> tables_of_members(const InputContext& context, std::vector<Member> members,
                                     const TableRequest& request);

/// The format that a file's first bytes show. Collective.
Format format_of_file(const Communicator& comm, const Path& path);

}  // namespace vantage
