#pragma once

#include "vantage/sim/radio/links.hpp"

namespace vantage {

/// One step of a route: the next node, and the chance that one attempt reaches it.
struct Hop {
  Local to = -1;
  double delivery = 0;
};

/// The tree of least expected transmissions to the sinks, where a link costs 1 / delivery.
class RoutingTree {
 public:
  /// `transmissions` are each node's to its sink: 0 for a sink, and infinite if it reaches none.
  RoutingTree(std::vector<Hop> next, std::vector<double> transmissions);

  Index nodes() const { return count_of(next_); }
  Index sinks() const { return sinks_; }
  bool is_sink(Index node) const { return is_sink_[node]; }
  bool reaches_sink(Index node) const { return is_sink(node) || next_[node].to >= 0; }
  const Hop& next(Index node) const { return next_[node]; }
  double transmissions(Index node) const { return transmissions_[node]; }
  /// The hops from a node to its sink; none for a sink or for a node that cannot reach one.
  std::vector<Hop> route(Index node) const;

 private:
  std::vector<Hop> next_;
  std::vector<double> transmissions_;
  std::vector<bool> is_sink_;
  Index sinks_ = 0;
};

/// Finds the tree from the ranks' links, and gives it to all. Of next hops that tie, a node takes
/// the one with fewest transmissions left, and then the earliest position. Collective.
RoutingTree route_across_ranks(const Communicator& comm, Index nodes,
                               const std::vector<Link>& links, const std::vector<Index>& sinks);

}  // namespace vantage
