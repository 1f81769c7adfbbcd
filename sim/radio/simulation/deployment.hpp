#pragma once

#include "vantage/sim/radio/mac/mac.hpp"

namespace vantage {

/// A design's network living through trials of some rounds: packets travel hop by hop, batteries
/// drain, motes die and routes are repaired. A round costs time in proportion to the hops
/// travelled.
class Deployment {
 public:
  /// For trials of that many rounds, or with 0 for sample_round alone. The network and the design
  /// must outlive this. Collective; the other calls are not.
  Deployment(const Network& network, const Design& design, std::uint64_t seed, Index rounds);

  /// Starts a trial, with new batteries and at the start of any trace.
  void start(Index trial);
  /// Sends the next round's readings, and returns how many arrive from each of the design's nodes.
  const std::vector<Index>& next_round();

  /// The same for a trial of one round in which no mote dies, at some time of any trace. It is
  /// independent of the other trials.
  const std::vector<Index>& sample_round(Index sample);

  /// Of the trials that have ended.
  RadioTotals totals() const;

 private:
  void play(const Round& round);
  /// Whether a site's mote has a way to a sink, or is one. Otherwise its readings are counted as
  /// lost.
  bool keep_route(Index k);

  const Network& network_;
  const Design& design_;
  std::uint64_t seed_;
  Index rounds_;
  std::shared_ptr<const Subnetwork> used_;
  std::unique_ptr<Mac> mac_;
  MoteLives lives_;
  Index trial_ = 0;
  std::vector<std::vector<Hop>> routes_;
  bool repaired_ = true;  ///< the routes are not the tree's
  std::vector<Flow> flows_;
  std::vector<Index> arrived_;
  RadioTotals totals_;
};

}  // namespace vantage
