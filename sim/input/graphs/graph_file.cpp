#include "vantage/sim/input/graphs/graph_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/base/random.hpp"
#include "vantage/core/parallel/routing.hpp"
#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

const GraphFormat& graph_format_of(const std::string& extension, const std::string& name) {
  for (const auto& format : graph_formats()) {
    const bool fits = std::ranges::find(format.extensions, extension) != format.extensions.end();
    if (name.empty() ? fits : format.name == name) return format;
  }
  return graph_formats().front();
}

/// The ids at the ends of the edges, in the order in which they first appear.
NodeList nodes_by_appearance(const InputContext& context, std::string_view source,
                             const std::vector<std::string>& ends) {
  const auto first = IdDirectory(context).enter(ends);
  const Index before = context.comm.sum_before(count_of(ends));
  std::vector<std::string> ids;
  for (Index k = 0; k < count_of(ends); ++k) {
    if (first[k] == before + k) ids.push_back(ends[k]);
  }
  require_dissimilar_ids(context, source, ids);
  IdDirectory directory(context);
  directory.enter(ids);
  PointSet points{Layout(context.comm, count_of(ids)), Space::none, {}};
  return {std::move(points), std::move(ids), std::move(directory), std::nullopt};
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

GraphFile read_graph_file(const InputContext& context, const Path& path, const std::string& format,
                          std::optional<NodeList> points) {
  GraphSource opened(context, path, points.has_value());
  EdgeFile file = graph_format_of(opened.extension(), format).read(opened);
  const std::string& source = opened.source();
  context.mark_applied("edge_values");
  if (context.options.edge_values == "distance" && !file.valued)
    throw error_in(
        source,
        "--edge-values is distance, but the edges have no values; --column weight=NAME names them");
  const bool numbered = file.nodes && file.nodes->is_numbered();
  if (!points && numbered) return {*std::move(file.nodes), std::move(file.edges), file.valued};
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
    points = file.nodes ? *std::move(file.nodes) : nodes_by_appearance(context, source, file.ends);
  const auto positions = known_positions(*points, file.ends, source, file.lines, 2);
  for (std::size_t e = 0; e < file.edges.size(); ++e) {
    file.edges[e].from = positions[2 * e];
    file.edges[e].to = positions[2 * e + 1];
  }
  return {*std::move(points), std::move(file.edges), file.valued};
}

bool holds_distances(const InputContext& context, const Path& path, const GraphFile& file) {
  // Distances along roads or pipes correlate with straight ones far more than this.
  constexpr double kMinCorrelation = 0.6;
  constexpr double kMinEdges = 5;
  const PointSet& points = file.nodes.points();
  if (!context.options.edge_values.empty()) return context.options.edge_values == "distance";
  if (!file.valued || points.space == Space::none) return false;
  // Some thousands of edges tell as much as all do. They are picked by their ends, not by their
  // rank.
  const auto stride =
      static_cast<std::uint64_t>(context.comm.sum(count_of(file.edges)) / 20'000 + 1);
  std::vector<Index> ends;
  std::vector<double> values;
  for (const auto& [from, to, value] : file.edges) {
    if (from == to || value <= 0 || scramble(scramble(from) + to) % stride != 0) continue;
    ends.insert(ends.end(), {from, to});
    values.push_back(value);
  }
  const auto places = Routing(points.layout, ends).fetch<Point>(points.coordinates);
  std::array<double, 6>
      sums{};  // of 1, a, b, a², b² and ab, for the logarithms of length and value
  for (std::size_t e = 0; e < values.size(); ++e) {
    const double length = squared_distance(embed(points.space, places[2 * e]),
                                           embed(points.space, places[2 * e + 1]));
    if (length == 0) continue;
    const double a = std::log(length);
    const double b = std::log(values[e]);
    std::ranges::transform(sums, std::array{1.0, a, b, a * a, b * b, a * b}, sums.begin(),
                           std::plus());
  }
  context.comm.sum_each(sums);
  const auto [n, a, b, aa, bb, ab] = sums;
  constexpr double kNoSpread = 1e-9;  // a variance of logarithms that only rounding gives
  const double of_lengths = aa / n - square(a / n);
  const double of_values = bb / n - square(b / n);
  if (n < kMinEdges || std::min(of_lengths, of_values) < kNoSpread ||
      ab / n - a / n * b / n < kMinCorrelation * std::sqrt(of_lengths * of_values))
    return false;
  context.log.note(path.string() +
                   ": the edges' values grow with their lengths, and are taken as distances; "
                   "--edge-values weight takes them as weights");
  return true;
}

}  // namespace vantage
