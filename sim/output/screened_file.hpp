#pragma once

#include "vantage/core/store/files/file_sink.hpp"
#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

/// screened.csv, if there are readings. Collective.
void write_screened(FileSink& folder, const Inputs& inputs);

}  // namespace vantage
