#pragma once

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// An order of the candidates of all ranks, by distinct keys from 0 to below `end`.
struct NodeOrder {
  std::vector<Index> keys;  ///< of this rank's
  Index end;
};

NodeOrder order_by_position(const Problem& problem);

/// An order in which near nodes follow one another: along a Hilbert curve through their
/// coordinates, or else by cells of their values in the prior's leading patterns, and by position
/// within those. A node that the eigensolver's last digits move to another cell changes no other
/// node's key. Collective.
NodeOrder order_along_graph(const Problem& problem);

}  // namespace vantage
