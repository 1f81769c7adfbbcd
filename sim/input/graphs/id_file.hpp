#pragma once

#include "vantage/sim/input/graphs/graph_file.hpp"

namespace vantage {

/// The positions that a file of ids lists, on every rank. It has an id on each line, or is a table
/// with an id column. A `readings` column, as in designs.csv, repeats each id. Collective.
std::vector<Index> read_id_file(const InputContext& context, const Path& path,
                                const NodeList& nodes);

}  // namespace vantage
