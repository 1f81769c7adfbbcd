#pragma once

#include "vantage/sim/input/context.hpp"
#include "vantage/sim/input/stations/node_list.hpp"

namespace vantage {

/// Gives the nodes the columns of a table of ids and numbers, as if the points had them. Throws
/// InputError unless each node has exactly one row. Collective.
void add_attribute_table(const InputContext& context, const Path& path, NodeList& nodes);

}  // namespace vantage
