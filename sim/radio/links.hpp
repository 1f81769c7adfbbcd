#pragma once

#include <cstdint>
#include <vector>

#include "vantage/core/graph/nodes.hpp"
#include "vantage/sim/radio/settings.hpp"

namespace vantage {

/// A directed link between positions, with the chance that one attempt gets through.
struct Link {
  Local from;
  Local to;
  double delivery;
};

/// The bit error rate of IEEE 802.15.4 O-QPSK at 2.4 GHz, at a signal-to-noise ratio in dB.
/// Check values: 7.386e-14 at 5 dB, 1.1489e-3 at -1 dB, 0.175246 at -7 dB.
double bit_error_rate(double snr_db);

/// The power received at a distance, before shadowing. Nearer than 1 m counts as 1 m.
double mean_power_dbm(const Channel& channel, double metres);

/// The same with the shadowing between two positions, which is the same in both directions.
double link_power_dbm(const Channel& channel, std::uint64_t seed, Index first, Index second,
                      double metres);

/// The chance that a frame received at that power has no wrong bit; 0 below the sensitivity.
double frame_delivery(const Channel& channel, const Mote& mote, double power_dbm);

/// Its mean over the fading about that power.
double faded_delivery(const Channel& channel, const Mote& mote, double power_dbm);

/// The distance, in the nodes' units, beyond which no signal of that power is looked for: shadowing
/// would have to be over 4 standard deviations in its favour, and fading over 3.
double radio_reach(const Channel& channel, double power_dbm);

/// The links from this rank's nodes. Collective.
std::vector<Link> radio_links(const Nodes& nodes, const Channel& channel, const Mote& mote,
                              std::uint64_t seed);

}  // namespace vantage
