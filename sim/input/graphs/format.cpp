#include "vantage/sim/input/graphs/format.hpp"

#include <fmt/core.h>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/stations/clean_stations.hpp"
#include "vantage/sim/input/tables/station_key.hpp"

namespace vantage {

#define VANTAGE_FORMAT(name, ...) EdgeFile read_##name(GraphSource& source);
#include "vantage/sim/input/graphs/formats.def"
#undef VANTAGE_FORMAT

const std::vector<GraphFormat>& graph_formats() {
  static const std::vector<GraphFormat> kFormats{
#define VANTAGE_FORMAT(name, ...) {#name, {__VA_ARGS__}, read_##name},
#include "vantage/sim/input/graphs/formats.def"
#undef VANTAGE_FORMAT
  };
  return kFormats;
}

double checked_weight(std::optional<double> weight, std::string_view text, std::string_view source,
                      Index line) {
  if (!weight)
    throw error_at(source, line,
                   fmt::format("the weight {} is not a finite number", in_quotes(text)));
  if (*weight < 0) throw error_at(source, line, fmt::format("the weight {} is negative", text));
  if (*weight > 1e100)
    throw error_at(source, line, fmt::format("the weight {} is above 1e100", text));
  return *weight;
}

Index checked_position(std::string_view text, Index nodes, std::string_view source, Index line) {
  const Index number = parse_whole(text).value_or(0);
  if (number < 1 || number > nodes) {
    throw error_at(source, line,
                   fmt::format("{} is not a node number from 1 to {}", in_quotes(text), nodes));
  }
  return number - 1;
}

NodeList numbered_nodes(const Communicator& comm, Index count, std::string_view source,
                        Index line) {
  if (count < 1 || count > kMaxNodes) {
    throw error_at(source, line,
                   fmt::format("the node count {} is outside 1..{}", count, kMaxNodes));
  }
  return NodeList({Layout::even(comm, count), Space::none, {}});
}

NodeList nodes_of_graph(const GraphSource& source, std::optional<Table> table) {
  const InputContext& context = source.context;
  StationRows rows{share_header(context.comm, std::move(table)), {}, {}};
  const Table& nodes = rows.table;
  Index id = 0;
  Index name = -1;
  if (!source.has_points()) {  // otherwise the user's names are for the points
    const Columns columns(context, nodes);
    rows.where = find_coordinates(columns, kUsualHeader);
    if (columns.has_named("id")) id = std::max<Index>(0, columns.find("id"));
    name = find_name_column(columns, {{id}});
    if (rows.where.space != Space::none)
      context.log.note(fmt::format("{}: {}", nodes.source(), coordinates_text(nodes, rows.where)));
  }
  context.comm.agree([&] {
    rows.positions = read_positions(context, nodes, rows.where);
    for (Index r = 0; r < nodes.rows(); ++r) {
      if (nodes.cell(r, id).empty())
        throw nodes.error(r, "this node has no " + nodes.column_key(id));
      rows.ids.emplace_back(nodes.cell(r, id));
      if (name >= 0) rows.names.emplace_back(nodes.cell(r, name));
    }
  });
  return clean_stations(context, std::move(rows), RowOrigin::graph, true);
}

std::vector<std::string> edge_value_names(const InputOptions& options) {
  if (const auto named = options.columns.find("weight"); named != options.columns.end())
    return named->second == "none" ? std::vector<std::string>() : std::vector{named->second};
  if (options.edge_values == "distance") return {"distance", "length", "weight"};
  return {"weight"};
}

}  // namespace vantage
