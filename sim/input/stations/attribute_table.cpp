#include "vantage/sim/input/stations/attribute_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/columns.hpp"
#include "vantage/sim/input/tables/id_matcher.hpp"
#include "vantage/sim/input/tables/sources.hpp"

namespace vantage {

namespace {

/// The table's row for each of this rank's nodes.
std::vector<Index> rows_of_nodes(const Table& table, Index id, const NodeList& nodes) {
  std::vector<std::string> ids(table.rows());
  for (Index r = 0; r < table.rows(); ++r) ids[r] = table.id(r, id);
  const IdMatcher matcher(ids);
  for (Index r = 0; r < table.rows(); ++r) {
    if (matcher.match(ids[r]).index != r)
      throw table.error(r, fmt::format("the id {} comes twice", in_quotes(ids[r])));
  }
  std::vector<Index> rows(nodes.layout().owned());
  for (Index i = 0; i < count_of(rows); ++i) {
    rows[i] = matcher.match(nodes.id(i)).index;
    if (rows[i] < 0)
      throw error_in(table.source(), "no row is of the node " + in_quotes(nodes.id(i)));
  }
  return rows;
}

}  // namespace

void add_attribute_table(const InputContext& context, const Path& path, NodeList& nodes) {
  InputContext alone = context.alone();
  alone.options.columns.clear();  // those are for the points and the readings
  const auto is_header = [&](const std::vector<std::string>& fields) {
    return has_role(fields, "id", alone.options);
  };
  context.comm.agree([&] {
    const Table table = read_table(alone, path, {{is_header}});
    const Index id = Columns(alone, table).find("id");
    if (id < 0) throw table.header_error("no column is named id or node");
    const auto rows = rows_of_nodes(table, id, nodes);
    for (Index c = 0; c < table.columns(); ++c) {
      if (c == id) continue;
      std::vector<double> values(rows.size());
      std::ranges::transform(rows, values.begin(), [&](Index r) {
        return is_missing_code(table.cell(r, c)) ? std::nan("") : table.number(r, c);
      });
      nodes.set_attribute(table.source(), table.header()[c], values);
    }
  });
}

}  // namespace vantage
