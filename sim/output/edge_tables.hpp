#pragma once

#include "vantage/core/store/files/file_sink.hpp"
#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

/// edges.csv, and links.csv if there is a network, in the order of their ends' positions.
/// Collective.
void write_edges(FileSink& folder, const Inputs& inputs);

}  // namespace vantage
