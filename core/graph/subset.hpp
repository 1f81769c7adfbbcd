#pragma once

#include "vantage/core/base/indices.hpp"
#include "vantage/core/graph/nodes.hpp"

// Values at some nodes, whose positions ascend, moved between their ranks and all ranks.

namespace vantage {

/// For each of this rank's nodes, its index among the positions, or -1.
std::vector<Index> subset_indices(const Nodes& nodes, const std::vector<Index>& positions);

/// The same without the nodes that are not among them.
std::vector<Index> own_in_subset(const Nodes& nodes, const std::vector<Index>& positions);

/// For each position, the index of its node on this rank, or -1.
std::vector<Index> own_indices(const Nodes& nodes, const std::vector<Index>& positions);

/// From a row for each of this rank's nodes, those of the positions, on every rank. Collective.
RowMatrix gather_rows(const Nodes& nodes, const RowMatrix& rows,
                      const std::vector<Index>& positions);

/// The coordinates of the positions, on every rank. Collective.
std::vector<Point> gather_points(const Nodes& nodes, const std::vector<Index>& positions);

/// The positions of up to `count` of some nodes, of which this rank has those with the indices
/// `own`. They lie at even steps in the nodes' sequence, and so are spread over their region.
/// Collective.
std::vector<Index> spread_sample(const Nodes& nodes, const std::vector<Index>& own, Index count);

/// The indices of this rank's part of a spread sample that takes about `most` of every `among`
/// nodes.
std::vector<Index> local_sample(const Nodes& nodes, Index among, Index most);

/// Some columns of all ranks' matrices, on every rank. columns[k] is the k-th one's index on the
/// rank that holds it, and -1 on the others. Collective.
RowMatrix gather_columns(const Communicator& comm, const RowMatrix& values,
                         const std::vector<Index>& columns);

/// A row for each point, in the coordinates in which distances are straight lines.
RowMatrix embedded(Space space, const std::vector<Point>& points);

}  // namespace vantage
