#pragma once

#include "vantage/core/base/buffer.hpp"
#include "vantage/core/graph/nodes.hpp"
#include "vantage/core/graph/point_index.hpp"

namespace vantage {

/// An edge between two global indices.
struct Edge {
  Index from;
  Index to;
  double weight;
};

/// Which nodes to join: each to its `neighbors` nearest, or, if that is 0, all within `radius`.
struct Connection {
  Index neighbors = 8;
  double radius = 0;
};

/// For each of this rank's nodes in turn, an edge to every node that the rule gives it, on any
/// rank, with the squared chord as its weight. Ties go to the earliest position. Collective.
Buffer<Edge> find_neighbors(const Nodes& nodes, const Connection& rule);

/// This rank's nodes, embedded, and after them the other ranks' that may lie within `radius` of
/// one. An item's index is its place among the former, or -1. Collective.
std::vector<PointIndex::Item> points_with_halo(const Nodes& nodes, double radius);

/// Estimates from a sample how many edges find_neighbors would return on all ranks. Collective.
double estimate_neighbor_count(const Nodes& nodes, const Connection& rule);

}  // namespace vantage
