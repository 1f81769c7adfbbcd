#pragma once

#include "vantage/sim/input/matrices/square_table.hpp"
#include "vantage/sim/input/stations/node_list.hpp"

namespace vantage {

/// The same on every rank. Throws InputError, with the place, unless the matrix is symmetric and
/// positive semidefinite to the digits that it is written with. Collective.
SquareTable read_covariance(const InputContext& context, const Path& path);

/// The nodes of a covariance, where nothing else lists them. Collective.
NodeList nodes_of_covariance(const InputContext& context, const SquareTable& covariance);

/// The covariance of the listed nodes, in their order: by id, or by place if it has no ids. Throws
/// InputError if it lacks one. Collective.
Matrix covariance_of_nodes(const InputContext& context, const SquareTable& covariance,
                           const NodeList& list);

}  // namespace vantage
