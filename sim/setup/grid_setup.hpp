#pragma once

#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

/// Appends the cells of graph.grid to the nodes, and returns their raster. A node that is already
/// at a cell's centre stands for that cell. Collective.
Raster add_grid(const InputContext& context, const Scenario& scenario, NodeList& list);

/// Extends values of this rank's listed nodes to its cells, each of which takes that of the nearest
/// listed node whose value is not NaN. Some rank has such a node. Collective.
std::vector<double> spread_to_cells(const NodeList& list, std::vector<double> values);

}  // namespace vantage
