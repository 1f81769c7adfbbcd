#include "vantage/sim/radio/routing.hpp"

#include <boost/graph/detail/d_ary_heap.hpp>

#include <algorithm>
#include <limits>
#include <numeric>
#include <queue>

namespace vantage {

namespace {

/// Hands Dijkstra's algorithm the links into each node that it settles, from whichever ranks hold
/// them. They come a band at a time, after Dinitz: no link costs under 1, so the distances within 1
/// of the nearest open node's are final. Only links that could shorten a route travel, and none is
/// kept beyond its band.
class LinkBands {
 public:
  /// The arguments must outlive this.
  LinkBands(const Communicator& comm, const LinkShare& share, const std::vector<double>& distances)
      : comm_(comm),
        share_(share),
        distances_(distances),
        starts_(distances.size() + 2, 0),
        by_target_(share.links.size()),
        fetched_(distances.size(), false) {
    for (const Link& link : share.links) ++starts_[link.to + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (std::size_t e = 0; e < share.links.size(); ++e)
      by_target_[starts_[share.links[e].to + 1]++] = e;
  }

  /// A node's distance has fallen.
  void open(Local node) { waiting_.emplace(distances_[node], node); }

  /// For the nearest open node, in their order. Collective.
  std::span<const OrderedLink> into(Local node) {
    if (!fetched_[node]) fetch_band(distances_[node]);
    return {std::ranges::lower_bound(band_, node, {}, target_of),
            std::ranges::upper_bound(band_, node, {}, target_of)};
  }

 private:
  static Local target_of(const OrderedLink& offer) { return offer.link.to; }

  void fetch_band(double nearest) {
    band_.clear();
    for (; !waiting_.empty() &&
           (waiting_.top().first < nearest + 1 || waiting_.top().first == nearest);
         waiting_.pop()) {
      const Local node = waiting_.top().second;
      if (fetched_[node]) continue;
      fetched_[node] = true;
      for (Index k = starts_[node]; k < starts_[node + 1]; ++k) {
        const Link& link = share_.links[by_target_[k]];
        if (link.delivery > 0 && distances_[node] + 1 / link.delivery < distances_[link.from])
          band_.push_back({link, share_.order(by_target_[k])});
      }
    }
    band_ = comm_.gather(band_);
    std::ranges::sort(
        band_, {}, [](const OrderedLink& offer) { return std::pair(offer.link.to, offer.order); });
  }

  using Entry = std::pair<double, Local>;
  const Communicator& comm_;
  const LinkShare& share_;
  const std::vector<double>& distances_;
  std::vector<Index> starts_;
  std::vector<std::size_t> by_target_;
  std::vector<bool> fetched_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> waiting_;
  std::vector<OrderedLink> band_;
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

/// Every rank settles the nodes in the same order, which is that of Boost.Graph's own search on all
/// the links: perfect links make most routes tie, and the heap decides among them.
RoutingTree route_across_ranks(const Communicator& comm, Index nodes, const LinkShare& share,
                               const std::vector<Index>& sinks) {
  std::vector distances(nodes, std::numeric_limits<double>::infinity());
  std::vector<Hop> next(nodes);
  std::vector<std::size_t> places(nodes);
  boost::d_ary_heap_indirect<Local, 4, std::size_t*, double*, std::less<>> open(distances.data(),
                                                                                places.data());
  LinkBands bands(comm, share, distances);
  for (const Index sink : sinks) {
    distances[sink] = 0;
    open.push(static_cast<Local>(sink));
    bands.open(static_cast<Local>(sink));
  }
  while (!open.empty()) {
    const Local node = open.top();
    open.pop();
    for (const auto& [link, order] : bands.into(node)) {
      const double distance = distances[node] + 1 / link.delivery;
      if (!(distance < distances[link.from])) continue;
      distances[link.from] = distance;
      if (std::exchange(next[link.from], {node, link.delivery}).to < 0) {
        open.push(link.from);
      } else {
        open.update(link.from);
      }
      bands.open(link.from);
    }
  }
  return {std::move(next), std::move(distances)};
}

}  // namespace vantage
