#pragma once

#include "vantage/sim/radio/medium.hpp"
#include "vantage/sim/radio/route_search.hpp"

namespace vantage {

/// The motes and links that one rank holds.
struct NetworkPart {
  Communicator comm;
  std::vector<Link> links = {};  ///< those from its motes
  /// These three are for links that come from a channel. Only contention needs the points.
  std::optional<Channel> channel = {};
  Space space = Space::none;
  std::vector<PointIndex::Item> points = {};
  std::uint64_t seed = 0;
  std::shared_ptr<const LinkTrace> trace = {};  ///< whole, if the links are its means
};

/// Some of a network's motes with the links among them, on every rank: all that a trial can touch.
class Subnetwork {
 public:
  /// `inside` marks the motes by position. Collective.
  Subnetwork(const NetworkPart& part, const std::vector<bool>& inside, const RoutingTree& tree,
             const Mote& mote, bool repairs);

  bool is_whole() const { return whole_; }
  /// Only with contention.
  const Medium& medium() const { return *medium_; }
  /// As RouteSearch::detour, by position. Only with repairs.
  std::vector<Hop> detour(Index position, const std::function<bool(Index)>& is_alive) const;

 private:
  Local number_of(Index position) const;

  std::vector<Local> positions_;
  bool whole_;
  std::unique_ptr<RouteSearch> search_;
  std::unique_ptr<Medium> medium_;
};

/// Adds the motes that a link leads to from those inside, once and then while they are few.
/// Collective.
void widen_for_repairs(const NetworkPart& part, std::vector<bool>& inside);

}  // namespace vantage
