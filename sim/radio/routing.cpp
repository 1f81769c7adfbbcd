#include "vantage/sim/radio/routing.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <queue>
#include <tuple>

namespace vantage {

namespace {

/// Some links, by the node that they lead to.
class IncomingLinks {
 public:
  /// The links must outlive this.
  IncomingLinks(Index nodes, const std::vector<Link>& links)
      : starts_(nodes + 2, 0), links_(links.size()) {
    for (const Link& link : links) ++starts_[link.to + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (const Link& link : links) links_[starts_[link.to + 1]++] = &link;
  }

  std::span<const Link* const> into(Local node) const {
    return std::span(links_).subspan(starts_[node], starts_[node + 1] - starts_[node]);
  }

 private:
  std::vector<Index> starts_;
  std::vector<const Link*> links_;
};

}  // namespace

RoutingTree::RoutingTree(std::vector<Hop> next, std::vector<double> transmissions)
    : next_(std::move(next)), transmissions_(std::move(transmissions)) {
  for (const double cost : transmissions_) {
    is_sink_.push_back(cost == 0);
    sinks_ += cost == 0 ? 1 : 0;
  }
}

std::vector<Hop> RoutingTree::route(Index node) const {
  std::vector<Hop> hops;
  for (Hop hop = next_[node]; hop.to >= 0; hop = next_[hop.to]) hops.push_back(hop);
  return hops;
}

/// Dijkstra's algorithm a band at a time, after Dinitz: no link costs under 1, so the distances
/// within 1 of the nearest open node's are final. Only the links into a band that could shorten a
/// route travel between the ranks.
RoutingTree route_across_ranks(const Communicator& comm, Index nodes,
                               const std::vector<Link>& links, const std::vector<Index>& sinks) {
  std::vector distances(nodes, std::numeric_limits<double>::infinity());
  std::vector<Hop> next(nodes);
  using Entry = std::pair<double, Local>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  for (const Index sink : sinks) {
    distances[sink] = 0;
    open.emplace(0, static_cast<Local>(sink));
  }
  const IncomingLinks incoming(nodes, links);
  const auto shortens = [&](const Link& link) {
    return link.delivery > 0 && distances[link.to] + 1 / link.delivery < distances[link.from];
  };
  while (!open.empty()) {
    std::vector<Link> offers;
    // A distance can be so large that adding 1 leaves it as it is.
    for (const double nearest = open.top().first;
         !open.empty() && (open.top().first < nearest + 1 || open.top().first == nearest);
         open.pop()) {
      const auto [distance, node] = open.top();
      if (distance > distances[node]) continue;
      for (const Link* link : incoming.into(node)) {
        if (shortens(*link)) offers.push_back(*link);
      }
    }
    offers = comm.gather(offers);
    std::ranges::sort(offers, {}, [&](const Link& link) {
      return std::tuple(distances[link.to], link.to, -link.delivery);
    });
    for (const Link& link : offers) {
      if (!shortens(link)) continue;
      distances[link.from] = distances[link.to] + 1 / link.delivery;
      next[link.from] = {link.to, link.delivery};
      open.emplace(distances[link.from], link.from);
    }
  }
  return {std::move(next), std::move(distances)};
}

}  // namespace vantage
