#pragma once

#include "vantage/core/design/objective/packet_loss.hpp"
#include "vantage/sim/radio/network.hpp"

namespace vantage {

/// What a design can expect of one round on its network before any mote dies.
struct Pilot {
  RadioTotals traffic;
  ExpectedScore expected;
};

/// For some rounds, by their numbers, how many readings arrived from each of a design's nodes.
using Arrivals = std::map<Index, std::vector<Index>>;

struct PilotPlan {
  std::uint64_t seed = 1;
  double hops = 0;   ///< about how many all its packets may travel
  Index series = 0;  ///< pilots of one series meet the same random numbers, and no others do
};

/// From a sample of rounds, in which losses go together as they do on the air. The ranks share
/// them. Collective.
Pilot run_pilot(const Problem& problem, const Design& design, const Network& network,
                const PilotPlan& plan);

/// The most rounds that a pilot of the design scores.
Index max_pilot_rounds(const Design& design);

/// The same from trials that have been run, if their rounds are such a sample: there are enough,
/// no mote has died in them, and the links do not vary. `arrivals` are this rank's share of the
/// first max_pilot_rounds. Collective.
std::optional<ExpectedScore> pilot_from_trials(const Problem& problem, const Design& design,
                                               const Network& network, const RadioTotals& traffic,
                                               const Arrivals& arrivals);

}  // namespace vantage
