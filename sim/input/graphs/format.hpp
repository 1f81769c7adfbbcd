#pragma once

#include "vantage/core/graph/neighbors.hpp"
#include "vantage/sim/input/graphs/graph_source.hpp"
#include "vantage/sim/input/stations/node_list.hpp"

namespace vantage {

/// This rank's part of the edges in a file.
struct EdgeFile {
  Buffer<Edge> edges;        ///< between positions in `nodes`, unless `ends` names them
  std::vector<Index> lines;  ///< of each edge
  /// The ids at the ends of each edge in turn, for a format that names them.
  std::vector<std::string> ends;
  /// For a format that lists or counts its nodes.
  std::optional<NodeList> nodes;
  bool valued = false;  ///< the file gives the edges values; otherwise all are 1

  void add(Index from, Index to, double weight, Index line) {
    edges.push_back({from, to, weight});
    lines.push_back(line);
  }
  void add(std::string from, std::string to, double weight, Index line) {
    add(0, 0, weight, line);
    ends.push_back(std::move(from));
    ends.push_back(std::move(to));
  }
};

/// A graph file format. Reading is collective.
struct GraphFormat {
  std::string_view name;
  std::vector<std::string_view> extensions;
  EdgeFile (*read)(GraphSource&);
};

/// The first is for files with any other extension.
const std::vector<GraphFormat>& graph_formats();

/// The most nodes that a graph may have.
constexpr Index kMaxNodes = 100'000'000'000;

/// A weight from a file: finite and not negative.
double checked_weight(std::optional<double> weight, std::string_view text, std::string_view source,
                      Index line);
/// A node's number from 1 to `nodes`, as a position.
Index checked_position(std::string_view text, Index nodes, std::string_view source, Index line);
/// Nodes that are known only by their count.
NodeList numbered_nodes(const Communicator& comm, Index count, std::string_view source, Index line);

/// The nodes of a table that the first rank has made of a graph file, with the ids in its first
/// column. Collective.
NodeList nodes_of_graph(const GraphSource& source, std::optional<Table> table);

/// The names that an edge's value may have among its attributes, the likeliest first.
std::vector<std::string> edge_value_names(const InputOptions& options);

}  // namespace vantage
