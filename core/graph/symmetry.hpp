#pragma once

#include "vantage/core/graph/graph.hpp"

namespace vantage {

/// Whether most nodes have a twin whose surroundings look the same, as on a cycle, a torus or a
/// grid. It is found by a few rounds of Weisfeiler–Leman colour refinement, and so is never false
/// for a graph whose symmetries move most nodes. Every rank holds a value for each node.
/// Collective.
bool looks_symmetric(const Graph& graph);

}  // namespace vantage
