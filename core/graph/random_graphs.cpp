#include "vantage/core/graph/random_graphs.hpp"

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/erdos_renyi_generator.hpp>
#include <unordered_set>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/random.hpp"

namespace vantage {

namespace {

/// Calls visit(a, b) for each pair a < b of so many nodes, with that chance.
template <class Visit>
void draw_pairs(RandomStream& random, Index nodes, double chance, const Visit& visit) {
  using Pairs = boost::sorted_erdos_renyi_iterator<RandomStream, boost::adjacency_list<>>;
  if (nodes < 2 || 1 - chance == 1) return;
  for (Pairs pair(random, nodes, chance); pair != Pairs(); ++pair) {
    if (pair->first < pair->second)
      visit(static_cast<Index>(pair->first), static_cast<Index>(pair->second));
  }
}

/// The first position of a community.
Index start_of(const Communities& model, Index community) {
  return (community * model.nodes + model.count - 1) / model.count;
}

/// Twice the number of pairs within the communities.
double pairs_within(const Communities& model) {
  const Index size = model.nodes / model.count;
  return static_cast<double>(size) *
         static_cast<double>(model.count * (size - 1) + 2 * (model.nodes % model.count));
}

}  // namespace

std::vector<Edge> erdos_renyi_edges(Index nodes, double degree, std::uint64_t seed) {
  return community_edges({nodes, degree, 1, 0}, seed);
}

double Communities::chance_within() const {
  return (1 - mixing) * degree * static_cast<double>(nodes) / positive_or(pairs_within(*this));
}

double Communities::chance_between() const {
  const auto all = static_cast<double>(nodes);
  return mixing * degree * all / positive_or(all * (all - 1) - pairs_within(*this));
}

std::vector<Edge> community_edges(const Communities& model, std::uint64_t seed) {
  RandomStream random(seed, Purpose::edges);
  std::vector<Edge> edges;
  for (Index c = 0; c < model.count; ++c) {
    const Index first = start_of(model, c);
    draw_pairs(random, start_of(model, c + 1) - first, model.chance_within(),
               [&](Index a, Index b) {
                 edges.push_back({first + a, first + b, 1});
               });
  }
  draw_pairs(random, model.nodes, model.chance_between(), [&](Index a, Index b) {
    if (a * model.count / model.nodes != b * model.count / model.nodes) edges.push_back({a, b, 1});
  });
  return edges;
}

std::vector<Edge> barabasi_albert_edges(Index nodes, Index links, std::uint64_t seed) {
  RandomStream random(seed, Purpose::edges);
  std::vector<Edge> edges;
  for (Index leaf = 1; leaf <= links; ++leaf) edges.push_back({0, leaf, 1});
  std::vector<Index> joined_by(nodes, -1);
  for (Index node = links + 1; node < nodes; ++node) {
    // A node is an end of as many edges as its degree says.
    for (const Index earlier = count_of(edges); count_of(edges) < earlier + links;) {
      const Index end = random.below(2 * earlier);
      const Index other = end % 2 == 0 ? edges[end / 2].from : edges[end / 2].to;
      if (std::exchange(joined_by[other], node) != node) edges.push_back({other, node, 1});
    }
  }
  return edges;
}

// Boost.Graph's small_world_iterator can give one edge twice.
std::vector<Edge> watts_strogatz_edges(Index nodes, Index reach, double rewiring,
                                       std::uint64_t seed) {
  RandomStream random(seed, Purpose::edges);
  const auto key_of = [nodes](Index a, Index b) { return std::min(a, b) * nodes + std::max(a, b); };
  std::vector<Edge> edges;
  std::unordered_set<Index> present;
  for (Index step = 1; step <= reach; ++step) {
    for (Index node = 0; node < nodes; ++node) {
      edges.push_back({node, (node + step) % nodes, 1});
      present.insert(key_of(node, edges.back().to));
    }
  }
  std::vector<Index> degrees(nodes, 2 * reach);
  for (Edge& edge : edges) {
    if (random.uniform() >= rewiring || degrees[edge.from] == nodes - 1) continue;
    Index other = edge.from;
    while (other == edge.from || !present.insert(key_of(edge.from, other)).second)
      other = random.below(nodes);
    present.erase(key_of(edge.from, edge.to));
    --degrees[std::exchange(edge.to, other)];
    ++degrees[other];
  }
  return edges;
}

}  // namespace vantage
