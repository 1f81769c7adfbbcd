#pragma once

#include "vantage/core/estimate/reconstruction.hpp"
#include "vantage/core/graph/nodes.hpp"

// The few nodes and rows that stand for all, in the report and in dear tests.
#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

/// This rank's part of a sample that is spread over the region, and takes `most` of every `among`
/// nodes.
std::vector<Index> sample_of(const Nodes& nodes, Index among, Index most);

/// The sample for the report's maps.
std::vector<Index> nodes_to_show(const Nodes& nodes);

/// The row with most readings, and the latest of those. Collective.
Index fullest_row(const Communicator& comm, const History& replay);

/// The same as sample_of, among the nodes that have a history.
std::vector<Index> sample_of_stations(const Inputs& inputs, Index most);

}  // namespace vantage
