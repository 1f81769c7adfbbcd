#pragma once

#include "vantage/core/learn/learn.hpp"

namespace vantage {

/// From what was learned of this rank's stations, with a row or column for each, to all its nodes.
/// `stations` are all ranks' positions, ascending, and `history` has a column for each of this
/// rank's nodes. Collective.
Learned krige_to_nodes(const Graph& graph, const Components& components,
                       const std::vector<Index>& stations, const History& history, Learned learned,
                       const LearnOptions& options);

}  // namespace vantage
