#pragma once

#include "vantage/core/graph/graph.hpp"

namespace vantage {

/// Joins each node to the `neighbors` whose series correlate most with its own, for nodes that have
/// no coordinates. An edge's weight is the distance √(2 - 2r) of the standardised series, for
/// graph_from_distances. A gap counts as the series' mean, so a short overlap gives a weak tie.
/// `series` has a column for each position and NaN for a gap, and is on every rank; each rank
/// returns a share of the edges.
Buffer<Edge> correlation_distances(const Communicator& comm, const RowMatrix& series,
                                   Index neighbors);

}  // namespace vantage
