#pragma once

#include "vantage/core/graph/graph.hpp"

namespace vantage {

/// Joins each node to the `neighbors` whose series correlate most with its own, for nodes that have
/// no coordinates. An edge's weight is the distance √(2 - 2r) of the standardised series, for
/// graph_from_distances. A gap counts as the series' mean, so a short overlap gives a weak tie.
/// Each of `series` is one variable, and has a column for each of this rank's positions, which
/// follow those of the ranks before it. Each rank returns the edges from its own. Collective.
Buffer<Edge> correlation_distances(const Communicator& comm,
                                   const std::vector<const RowMatrix*>& series, Index neighbors);

/// The same from a covariance that every rank has, for the positions of a layout.
Buffer<Edge> correlation_distances(const Layout& layout, const Matrix& covariance, Index neighbors);

}  // namespace vantage
