#include <catch2/catch.hpp>

#include "vantage/core/graph/curve.hpp"
#include "vantage/core/graph/generate.hpp"
#include "vantage/sim/radio/deployment.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

constexpr Index kMotes = 600;

/// Its links are all middling, so that no routes tie.
Network middling_network(const Communicator& comm, const Mote& mote, Index most_whole) {
  Channel channel;
  channel.metres_per_unit = 700;
  channel.fading_db = 6;
  const Nodes nodes = partition_along_curve(generate_points(comm, Pattern::uniform, kMotes, 2, 3));
  NetworkPart part{comm, radio_links(nodes, channel, mote, 3), channel, nodes.space, {}, 3};
  for (Index i = 0; i < nodes.owned(); ++i)
    part.points.push_back({embed(nodes.space, nodes.coordinates[i]), nodes.positions[i], 0});
  return {std::move(part), Layout::even(comm, kMotes), {0, 1}, mote, most_whole};
}

}  // namespace

TEST_CASE("the tree found across the ranks is that of Bellman and Ford") {
  constexpr Index kNodes = 90;
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    RandomStream random(seed, Purpose::failures);
    std::vector<Link> links(250);
    std::vector<Link> own;
    for (Link& link : links) {
      link = {static_cast<Local>(random.below(kNodes)), static_cast<Local>(random.below(kNodes)),
              1 / static_cast<double>(1 << random.below(3))};
      if (link.from % world().size() == world().rank()) own.push_back(link);
    }
    std::vector<double> cost(kNodes, kInfinity);
    cost[0] = cost[1] = 0;
    for (Index pass = 0; pass < kNodes; ++pass) {
      for (const Link& link : links)
        cost[link.from] = std::min(cost[link.from], cost[link.to] + 1 / link.delivery);
    }
    std::vector<Local> parents(kNodes, -1);
    for (const auto& [from, to, delivery] : links) {
      if (cost[to] < kInfinity && cost[from] == cost[to] + 1 / delivery &&
          (parents[from] < 0 || to < parents[from]))
        parents[from] = to;
    }
    const RoutingTree tree = route_across_ranks(world(), kNodes, own, {0, 1});
    for (Index node = 0; node < kNodes; ++node) REQUIRE(tree.next(node).to == parents[node]);
  }
}

TEST_CASE("a divided network carries readings as one that a single rank holds whole") {
  Mote mote;
  mote.mac = GENERATE(MacKind::ideal, MacKind::csma);
  mote.failure_rate = GENERATE(0.0, 0.005);
  mote.window_seconds = 0.1;
  Design design;
  for (Index position = 5; position < kMotes; position += 40) {
    design.nodes.sites.emplace_back().position = position;
    design.readings.push_back(2);
  }
  const Network whole = middling_network(Communicator(), mote, kMotes);
  const Network divided = middling_network(world(), mote, 0);
  CHECK(divided.used_by(design, 0)->is_whole() == false);
  constexpr Index kRounds = 30;
  Deployment expected(whole, design, 1, kRounds);
  Deployment found(divided, design, 1, kRounds);
  expected.start(0);
  found.start(0);
  for (Index round = 0; round < kRounds; ++round)
    CHECK(found.next_round() == expected.next_round());
  CHECK(found.totals().delivered > 0);
  CHECK(found.totals().delivered < found.totals().sent);
}

}  // namespace vantage
