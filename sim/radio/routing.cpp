#include "vantage/sim/radio/routing.hpp"

#include <algorithm>
#include <numeric>
#include <queue>

namespace vantage {

RoutingTree::RoutingTree(std::vector<Hop> next, const std::vector<Index>& sinks)
    : next_(std::move(next)), is_sink_(next_.size(), false), sinks_(count_of(sinks)) {
  for (const Index sink : sinks) is_sink_[sink] = true;
}

std::vector<Hop> RoutingTree::route(Index node) const {
  std::vector<Hop> hops;
  for (Hop hop = next_[node]; hop.to >= 0; hop = next_[hop.to]) hops.push_back(hop);
  return hops;
}

/// Dijkstra's algorithm a band at a time, after Dinitz. No link costs under 1, so every node within
/// 1 of the nearest open one is settled. The ranks announce theirs, and each follows its own links
/// into them.
RoutingTree route_across_ranks(const Communicator& comm, Index nodes, std::vector<Link>& links,
                               const std::vector<Index>& sinks) {
  constexpr double kFar = std::numeric_limits<double>::infinity();
  std::ranges::sort(links, {}, &Link::to);
  std::vector<Index> starts(nodes + 1, 0);
  for (const Link& link : links) ++starts[link.to + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());

  struct Settled {
    Local node;
    Local parent;
    double delivery;
    double distance;
  };
  std::vector<Settled> band;
  band.reserve(sinks.size());
  for (const Index sink : sinks) band.push_back({static_cast<Local>(sink), -1, 0, 0});
  std::vector<Hop> next(nodes);
  std::vector distances(nodes, kFar);
  std::vector<bool> settled(nodes, false);
  using Entry = std::pair<double, Local>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  while (!band.empty()) {
    for (const Settled& found : band) {
      next[found.node] = {found.parent, found.delivery};
      settled[found.node] = true;
    }
    for (const Settled& found : band) {
      for (Index e = starts[found.node]; e < starts[found.node + 1]; ++e) {
        const auto& [from, to, delivery] = links[e];
        if (settled[from] || delivery <= 0) continue;
        const double distance = found.distance + 1 / delivery;
        if (std::pair(distance, to) >= std::pair(distances[from], next[from].to)) continue;
        if (distance < std::exchange(distances[from], distance)) open.emplace(distance, from);
        next[from] = {to, delivery};
      }
    }
    while (!open.empty() && settled[open.top().second]) open.pop();
    const double nearest = comm.min(open.empty() ? kFar : open.top().first);
    band.clear();
    for (; !open.empty() && (open.top().first < nearest + 1 || open.top().first == nearest);
         open.pop()) {
      const auto [distance, node] = open.top();
      if (!settled[node]) band.push_back({node, next[node].to, next[node].delivery, distance});
      settled[node] = true;
    }
    band = comm.gather(band);
  }
  return {std::move(next), sinks};
}

}  // namespace vantage
