#pragma once

#include "vantage/core/design/problem/problem.hpp"
#include "vantage/sim/radio/subnetwork.hpp"
#include "vantage/sim/radio/traffic.hpp"

namespace vantage {

/// A radio network as it is built, before any node has died. Sinks have mains power and never fail.
/// Its figures are those of a quiet channel. Every rank has the tree, and the links are divided.
class Network {
 public:
  /// In a network of up to this many motes, a route is repaired through any of them.
  static constexpr Index kMaxWholeMotes = 100'000;

  /// Collective.
  Network(NetworkPart part, Layout positions, const std::vector<Index>& sinks, const Mote& mote,
          Index max_whole = kMaxWholeMotes);

  const RoutingTree& tree() const { return tree_; }
  /// How the ranks divide the motes in their results.
  const Layout& positions() const { return positions_; }
  /// Whether each reading arrives by itself, with its own chance, as the figures below assume.
  bool is_independent() const { return !mote_.contends() && !part_.trace; }
  const Mote& mote() const { return mote_; }
  const NetworkPart& part() const { return part_; }
  /// The routes of a design, and the motes that could repair them if one could die within so many
  /// rounds. Collective.
  std::shared_ptr<const Subnetwork> used_by(const Design& design, Index rounds) const;

  /// The chance that a packet crosses a hop within its retries.
  double hop_delivery(const Hop& hop) const;
  /// For every position, the chance that a reading there reaches a sink. Each mote may have a
  /// `factor` on its own hop's.
  std::vector<double> deliveries(const std::function<double(Index)>& factor = {}) const;
  /// What one round of a design is expected to bring, but for latencies, as if summed over the
  /// ranks.
  RadioTotals expected_round(const Design& design) const;
  /// The limit that lets every node last that many rounds. Idling alone must allow it. This must
  /// outlive the result.
  Loads lasting(double rounds) const;

 private:
  /// Calls visit(position, use) with what one reading is expected to bring each mote on its way.
  template <class Visit>
  void follow_reading(Index position, const Visit& visit) const;

  NetworkPart part_;
  Layout positions_;
  Mote mote_;
  RoutingTree tree_;
  bool repairs_anywhere_;
  mutable std::shared_ptr<const Subnetwork> whole_;  ///< gathered when first needed
};

}  // namespace vantage
