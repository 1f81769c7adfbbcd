#pragma once

#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

/// Reads the nodes, the history and the edges, each as the others allow, and builds the graph: from
/// the edges, or else the coordinates, or else the correlations. It fills those parts of `inputs`.
/// Collective.
void read_graph_and_history(const InputContext& context, const Scenario& scenario, Inputs& inputs);

/// Throws InputError if the band reaches past that many nodes.
void require_band_within(const Scenario& scenario, Index nodes);

}  // namespace vantage
