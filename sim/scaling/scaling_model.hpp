#pragma once

#include "vantage/sim/input/text/json.hpp"

namespace vantage {

/// The network that a projection assumes.
struct Interconnect {
  double latency = 2e-6;    ///< seconds for a message
  double bandwidth = 1e10;  ///< bytes a second for each rank
};

/// Compares runs, each given by its summary.json, with the one on fewest ranks, and projects the
/// largest that had a core for each rank to up to 1,024 ranks. `cores` is 0 if it is not known.
Json analyse_scaling(const std::vector<Json>& summaries, bool weak, Index cores,
                     const Interconnect& network);

/// The analysis as tables for the terminal.
std::string scaling_tables(const Json& analysis);

}  // namespace vantage
