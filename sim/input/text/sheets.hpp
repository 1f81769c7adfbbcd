#pragma once

#include "vantage/sim/input/bytes/members.hpp"
#include "vantage/sim/input/text/table_parser.hpp"

namespace vantage {

/// A sheet of a workbook. Its text shows where the table lies among titles and footers.
struct Sheet {
  std::string name;
  Text text;          ///< CSV with a line for each row
  std::string kinds;  ///< the same lines with a letter for each cell: n for a number, d for a date
};

/// Those that are not empty.
std::vector<Sheet> sheets_of(const InputContext& context, const Member& workbook);

/// Gives a table that was parsed from a sheet's text the types of the sheet's cells. The decimal
/// mark is then only that of numbers which the sheet stores as text.
void apply_cell_kinds(const InputOptions& options, std::string_view kinds, Table& table);

}  // namespace vantage
