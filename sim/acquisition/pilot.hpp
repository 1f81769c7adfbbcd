#pragma once

#include "vantage/core/design/objective/packet_loss.hpp"
#include "vantage/sim/radio/network.hpp"

namespace vantage {

/// What a design can expect of one round on its network before any mote dies.
struct Pilot {
  RadioTotals traffic;
  ExpectedScore expected;
};

struct PilotPlan {
  std::uint64_t seed = 1;
  double hops = 0;   ///< about how many all its packets may travel
  Index series = 0;  ///< pilots of one series meet the same random numbers, and no others do
};

/// From a sample of rounds, in which losses go together as they do on the air. The ranks share
/// them. Collective.
Pilot run_pilot(const Problem& problem, const Design& design, const Network& network,
                const PilotPlan& plan);

}  // namespace vantage
