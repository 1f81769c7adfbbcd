#pragma once

#include "vantage/core/learn/gaps.hpp"
#include "vantage/core/learn/learn.hpp"

namespace vantage {

/// From what was learned of the stations, with a row or column for each, to this rank's nodes. The
/// stations' positions ascend, and `history` and `completed` have their columns. Collective.
Learned carry_to_nodes(const Graph& graph, const Components& components,
                       const std::vector<Index>& stations, const History& history,
                       const Completed& completed, Learned learned, const LearningOptions& options);

}  // namespace vantage
