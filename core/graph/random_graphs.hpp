#pragma once

#include <cstdint>
#include <vector>

#include "vantage/core/graph/graph.hpp"

namespace vantage {

// The usual families of random graphs. Each function gives every edge once, with a weight of 1.

/// Each pair is joined with the chance that gives that mean degree, which is below nodes − 1.
std::vector<Edge> erdos_renyi_edges(Index nodes, double degree, std::uint64_t seed);

/// A stochastic block model. The communities are runs of positions whose sizes differ by at most 1,
/// and `mixing` is the expected fraction of the edges that lie between them.
struct Communities {
  Index nodes;
  double degree;
  Index count;
  double mixing;

  /// That a pair is joined, within a community and between two. They must be below 1.
  double chance_within() const;
  double chance_between() const;
};
std::vector<Edge> community_edges(const Communities& model, std::uint64_t seed);

/// From a star, each further node joins `links` earlier ones, chosen in proportion to their
/// degrees.
std::vector<Edge> barabasi_albert_edges(Index nodes, Index links, std::uint64_t seed);

/// A ring on which each node is joined to the `reach` nearest on either side. Then each edge's far
/// end moves, with that chance, to any node that makes no loop or repeated edge.
std::vector<Edge> watts_strogatz_edges(Index nodes, Index reach, double rewiring,
                                       std::uint64_t seed);

}  // namespace vantage
