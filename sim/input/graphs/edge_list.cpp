#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/format.hpp"

namespace vantage {

/// A table of from, to and an optional weight, with or without a header. That covers SNAP's files.
EdgeFile read_edge_list(const ReadContext& context) {
  const auto& options = context.options;
  const auto is_header = [&](const std::vector<std::string>& fields) {
    return has_role(fields, "from", options) && has_role(fields, "to", options) &&
           std::ranges::none_of(fields,
                                [](const std::string& f) { return parse_number(f).has_value(); });
  };
  const auto is_data = [](const std::vector<std::string>& fields) {
    return fields.size() < 3 || parse_number(fields[0]) ||
           parse_table_number(fields[2], DecimalMark::comma).value || parse_number(fields[2]) ||
           is_missing_code(fields[2]);
  };
  const Table table =
      read_table(context.comm, context.path, options, {is_header, is_data}, context.log);
  if (table.columns() < 2)
    throw table.header_error("an edge needs two node ids, and may have a weight after them");
  Index from = table.column_for("from", options);
  Index to = table.column_for("to", options);
  Index weight = table.column_for("weight", options);
  if (from < 0 || to < 0) {
    from = 0;
    to = 1;
  }
  const bool headed = !table.header()[from].empty();
  if (weight < 0 && table.columns() > 2) {
    if (headed) {
      context.log.warn(
          table.source() +
          ": no column is named weight, so every edge weighs 1; input.columns.weight names one");
    } else {
      weight = 2;
    }
  }

  EdgeFile file;
  context.comm.agree([&] {
    // Words above a list of numbers are a header that was not recognised.
    const auto numeric = [&](Index r) {
      return parse_whole(table.cell(r, from)) || parse_whole(table.cell(r, to));
    };
    if (!headed && table.rows() > 1 && table.line(0) == table.header_line() && !numeric(0) &&
        numeric(1) && numeric(table.rows() - 1)) {
      throw table.header_error(
          "this may be a header or an edge; name a header's columns with input.columns.from and "
          ".to");
    }
    for (Index r = 0; r < table.rows(); ++r) {
      const double value = weight < 0
                               ? 1
                               : checked_weight(table.try_number(r, weight), table.cell(r, weight),
                                                table.source(), table.line(r));
      file.add(table.id(r, from), table.id(r, to), value, table.line(r));
    }
  });
  return file;
}

}  // namespace vantage
