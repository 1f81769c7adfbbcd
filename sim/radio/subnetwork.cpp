#include "vantage/sim/radio/subnetwork.hpp"

#include <algorithm>
#include <tuple>

#include "vantage/core/base/error.hpp"
#include "vantage/sim/common/machine.hpp"

namespace vantage {

namespace {

/// All ranks' links among the motes inside, in the order of their ends. Collective.
std::vector<Link> gather_links(const NetworkPart& part, const std::vector<bool>& inside) {
  constexpr double kBytesPerLink = 64;
  std::vector<Link> found;
  std::ranges::copy_if(part.links, std::back_inserter(found),
                       [&](const Link& link) { return inside[link.from] && inside[link.to]; });
  const double bytes = kBytesPerLink * static_cast<double>(part.comm.sum(count_of(found)));
  if (const auto shortage = memory_shortage(part.comm, bytes * part.comm.size()))
    throw InputError("network: giving every rank the links that the trials may use " + *shortage);
  found = part.comm.gather(found);
  std::ranges::sort(found, {},
                    [](const Link& link) { return std::tuple(link.from, link.to, link.delivery); });
  return found;
}

}  // namespace

Subnetwork::Subnetwork(const NetworkPart& part, const std::vector<bool>& inside,
                       const RoutingTree& tree, const Mote& mote, bool repairs) {
  for (Local position = 0; position < count_of(inside); ++position) {
    if (inside[position]) positions_.push_back(position);
  }
  whole_ = positions_.size() == inside.size();
  std::vector<Link> links;
  if (repairs || (mote.contends() && !part.channel)) links = gather_links(part, inside);

  if (mote.contends() && part.channel) {
    std::vector<PointIndex::Item> points;
    std::ranges::copy_if(part.points, std::back_inserter(points),
                         [&](const PointIndex::Item& item) { return inside[item.position]; });
    points = part.comm.gather(points);
    std::ranges::sort(points, {}, &PointIndex::Item::position);
    medium_ = radio_medium(*part.channel, part.seed, part.space, std::move(points));
  } else if (mote.contends()) {
    medium_ = measured_medium(links, part.trace);
  }

  if (!repairs) return;
  for (Link& link : links) link = {number_of(link.from), number_of(link.to), link.delivery};
  std::vector<double> transmissions(positions_.size());
  std::ranges::transform(positions_, transmissions.begin(),
                         [&](Local position) { return tree.transmissions(position); });
  search_ = std::make_unique<RouteSearch>(links, std::move(transmissions));
}

Local Subnetwork::number_of(Index position) const {
  return static_cast<Local>(
      whole_ ? position : std::ranges::lower_bound(positions_, position) - positions_.begin());
}

std::vector<Hop> Subnetwork::detour(Index position,
                                    const std::function<bool(Index)>& is_alive) const {
  if (whole_) return search_->detour(position, is_alive);
  auto hops =
      search_->detour(number_of(position), [&](Index node) { return is_alive(positions_[node]); });
  for (Hop& hop : hops) hop.to = positions_[hop.to];
  return hops;
}

void widen_for_repairs(const NetworkPart& part, std::vector<bool>& inside) {
  constexpr int kMaxHops = 8;
  constexpr Index kFewMotes = 50'000;
  for (int hop = 0;
       hop < kMaxHops && (hop == 0 || std::count(inside.begin(), inside.end(), true) < kFewMotes);
       ++hop) {
    std::vector<bool> seen = inside;
    std::vector<Local> reached;
    for (const Link& link : part.links) {
      if (!inside[link.from] || seen[link.to] || link.delivery <= 0) continue;
      seen[link.to] = true;
      reached.push_back(link.to);
    }
    for (const Local position : part.comm.gather(reached)) inside[position] = true;
  }
}

}  // namespace vantage
