#pragma once

#include "vantage/sim/input/graphs/format.hpp"

namespace vantage {

/// Nodes, and this rank's part of the edges between their positions.
struct GraphFile {
  NodeList nodes;
  Buffer<Edge> edges;
  bool valued = false;  ///< the file gives the edges values; otherwise all are 1
};

/// Reads a graph in the named format, or the one that its extension suggests if the name is empty.
/// With `points`, those are the nodes, and the file's ids must be among them. Collective.
GraphFile read_graph_file(const InputContext& context, const Path& path, const std::string& format,
                          std::optional<NodeList> points);

/// Whether the edges' values are distances: as input.edge_values says, or else if they grow with
/// the edges' lengths. Collective.
bool holds_distances(const InputContext& context, const Path& path, const GraphFile& file);

/// The positions of ids from a file, in which ids_per_line follow one another for each of `lines`.
/// An unknown id is an error. Collective.
std::vector<Index> known_positions(const NodeList& nodes, const std::vector<std::string>& ids,
                                   std::string_view source, const std::vector<Index>& lines,
                                   Index ids_per_line);

}  // namespace vantage
