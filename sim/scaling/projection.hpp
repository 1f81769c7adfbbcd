#pragma once

#include "vantage/sim/input/text/json.hpp"

namespace vantage {

/// The network that a projection assumes.
struct Interconnect {
  double latency = 2e-6;    ///< seconds for a message
  double bandwidth = 1e10;  ///< bytes a second for each rank
};

/// The CPU time of the busiest rank, in a stage of summary.json or scaling.json.
double busiest_cpu(const Json& stage);

/// The `projection` of scaling.json to up to 1,024 ranks, from its `runs`, of which there are at
/// least two. Each stage follows Amdahl's law, fitted to the busiest rank's CPU time.
Json project(const Json& runs, bool weak, const Interconnect& network);

}  // namespace vantage
