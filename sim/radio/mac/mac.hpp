#pragma once

#include "vantage/sim/radio/lives.hpp"

namespace vantage {

/// One site's readings in a round. Its mote is alive, and so is every mote of its route.
struct Flow {
  Index origin;
  Index readings;
  const std::vector<Hop>* route;  ///< of at least one hop
  Index arrived = 0;
};

/// Which round it is.
struct Round {
  std::uint64_t seed;
  Index trial;
  Index number;
  double seconds;  ///< since the start of a trace
};

/// A model of medium access: it carries one round's readings over their routes.
class Mac {
 public:
  virtual ~Mac() = default;
  /// Sets how many of each flow's readings arrive, and charges the motes. It adds the attempts, the
  /// losses and the latencies to the totals. Its random numbers depend on the round alone.
  virtual void carry(std::span<Flow> flows, const Round& round, MoteLives& lives,
                     RadioTotals& totals) = 0;
};

/// Each attempt succeeds by itself, with its link's delivery, and the sender knows at no cost. The
/// network must outlive the result.
std::unique_ptr<Mac> ideal_mac(const Network& network);

/// The unslotted CSMA-CA of IEEE 802.15.4, frame by frame. The arguments must outlive the result.
std::unique_ptr<Mac> csma_mac(const Network& network, const Medium& medium);

}  // namespace vantage
