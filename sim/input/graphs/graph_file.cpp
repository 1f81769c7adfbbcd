#include "vantage/sim/input/graphs/graph_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

const GraphFormat& format_of(const Path& path, const std::string& name) {
  const std::string extension = lowered(path.extension().string());
  for (const auto& format : graph_formats()) {
    const bool fits = std::ranges::find(format.extensions, extension) != format.extensions.end();
    if (name.empty() ? fits : format.name == name) return format;
  }
  return graph_formats().front();
}

/// The ids at the ends of the edges, in the order in which they first appear.
NodeList nodes_by_appearance(const Communicator& comm, const std::vector<std::string>& ends) {
  std::vector<Index> appearances(ends.size());
  std::iota(appearances.begin(), appearances.end(), comm.sum_before(count_of(ends)));
  const auto first = IdDirectory(comm).enter(ends, appearances);
  std::vector<std::string> ids;
  for (std::size_t k = 0; k < ends.size(); ++k) {
    if (first[k] == appearances[k]) ids.push_back(ends[k]);
  }
  PointSet points{Layout(comm, count_of(ids)), Space::none, {}};
  return {std::move(points), std::move(ids), std::nullopt};
}

}  // namespace

std::vector<Index> known_positions(const NodeList& nodes, const std::vector<std::string>& ids,
                                   std::string_view source, const std::vector<Index>& lines,
                                   Index ids_per_line) {
  auto positions = nodes.positions_of(ids);
  nodes.layout().comm().agree([&] {
    const Index k = std::ranges::find(positions, -1) - positions.begin();
    if (k == count_of(positions)) return;
    throw error_at(
        source, lines[k / ids_per_line],
        fmt::format("no node {}has the id {}",
                    nodes.table() ? "in " + nodes.table()->source() + " " : "", in_quotes(ids[k])));
  });
  return positions;
}

GraphFile read_graph_file(const ReadContext& context, const std::string& format,
                          std::optional<NodeList> points) {
  EdgeFile file = format_of(context.path, format).read(context);
  const std::string source = context.path.string();
  const bool numbered = file.nodes && file.nodes->is_numbered();
  if (!points && numbered) return {*std::move(file.nodes), std::move(file.edges)};
  if (points && file.nodes && file.nodes->layout().total() != points->layout().total()) {
    context.log.warn(fmt::format("{} has {} nodes and the points file {}; the points are the nodes",
                                 source, file.nodes->layout().total(), points->layout().total()));
  }
  if (numbered) {
    for (const Edge& edge : file.edges) {
      file.ends.push_back(std::to_string(edge.from + 1));
      file.ends.push_back(std::to_string(edge.to + 1));
    }
  }
  if (!points)
    points = file.nodes ? *std::move(file.nodes) : nodes_by_appearance(context.comm, file.ends);
  const auto positions = known_positions(*points, file.ends, source, file.lines, 2);
  for (std::size_t e = 0; e < file.edges.size(); ++e) {
    file.edges[e].from = positions[2 * e];
    file.edges[e].to = positions[2 * e + 1];
  }
  return {*std::move(points), std::move(file.edges)};
}

}  // namespace vantage
