#pragma once

#include "vantage/sim/scaling/projection.hpp"

namespace vantage {

/// Compares runs, each given by its summary.json, with the one on fewest ranks, and projects them.
/// `cores` is 0 if it is not known.
Json analyse_scaling(const std::vector<Json>& summaries, bool weak, Index cores,
                     const Interconnect& network);

/// The analysis as tables for the terminal.
std::string scaling_tables(const Json& analysis);

}  // namespace vantage
