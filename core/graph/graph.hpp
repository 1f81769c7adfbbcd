#pragma once

#include <optional>

#include "vantage/core/graph/neighbors.hpp"
#include "vantage/core/graph/nodes.hpp"
#include "vantage/core/linalg/sparse.hpp"

namespace vantage {

/// What had to be changed to make the input an undirected graph.
struct EdgeNotes {
  Index self_loops = 0;  ///< dropped
  Index repeated = 0;    ///< given more than once, in either direction; the largest weight is kept
  Index vanished = 0;    ///< dropped because their weight is zero or underflows
};

/// An undirected weighted graph. Each rank owns some nodes and their rows of the weight matrix.
struct Graph {
  Nodes nodes;
  SparseMatrix weights;
  Index edges = 0;
  EdgeNotes notes;
};

/// Joins points that lie on a curve partition. The weight at distance d is exp(-d² / (2 width²)).
/// Without a kernel width, an edge's width² is the mean of its two ends' squared distances to their
/// farthest chosen neighbours, which keeps every weight between 1/e and 1. Collective.
Graph connect_points(Nodes nodes, const Connection& rule, std::optional<double> kernel_width);

/// Builds a graph from edges between positions, which any rank may hold. It is partitioned along
/// a curve if the points have coordinates, or else by PT-Scotch. Collective.
Graph graph_from_edges(const PointSet& points, Buffer<Edge> edges);

/// The same for edges whose weights are distances, of which a repeated edge keeps the shortest.
/// They become weights as in connect_points, where a node's chosen neighbours are its nearest, up
/// to `neighbors` of them. Collective.
Graph graph_from_distances(const PointSet& points, Buffer<Edge> edges, Index neighbors,
                           std::optional<double> kernel_width);

/// The edges from this rank's nodes to those of a later position, between positions. Collective.
std::vector<Edge> own_edges(const Graph& graph);

/// Every edge once, between positions and in their order, on the first rank. Collective.
std::vector<Edge> edges_on_root(const Graph& graph);

/// The whole graph on the first rank, just as a run on one rank would hold it. Collective.
std::optional<Graph> gather_graph(const Graph& graph);

/// A digest of the edges, their weights and the nodes' sequence, whatever the partition.
/// Collective.
std::uint64_t fingerprint(const Graph& graph);

}  // namespace vantage
