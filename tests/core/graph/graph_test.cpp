#include <catch2/catch.hpp>
#include <map>
#include <numbers>
#include <numeric>

#include "vantage/core/graph/curve.hpp"
#include "vantage/core/graph/generate.hpp"
#include "vantage/core/parallel/routing.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

PointSet shared_out(const std::vector<Point>& points, Space space) {
  const auto layout = Layout::even(world(), count_of(points));
  return {layout, space, {points.begin() + layout.begin(), points.begin() + layout.end()}};
}

/// The edges by comparing every pair.
std::map<std::pair<Index, Index>, double> edges_by_definition(const std::vector<Point>& points,
                                                              const Connection& rule) {
  std::map<std::pair<Index, Index>, double> edges;
  for (Index i = 0; i < count_of(points); ++i) {
    std::vector<std::pair<double, Index>> others;
    for (Index j = 0; j < count_of(points); ++j) {
      if (j != i) others.emplace_back(squared_distance(points[i], points[j]), j);
    }
    std::ranges::sort(others);
    for (Index k = 0; k < count_of(others); ++k) {
      if (rule.neighbors > 0 ? k < rule.neighbors : others[k].first <= square(rule.radius))
        edges[std::minmax(i, others[k].second)] = others[k].first;
    }
  }
  return edges;
}

}  // namespace

TEST_CASE("an error on one rank is thrown on all, with its kind") {
  const auto fail_last = [] {
    if (world().rank() == world().size() - 1) throw InputError("from the last");
  };
  CHECK_THROWS_MATCHES(world().agree(fail_last), InputError, Catch::Message("from the last"));
}

TEST_CASE("routing takes values to their homes and back") {
  const auto homes = Layout::even(world(), 7);
  std::vector<Index> items(homes.owned());
  std::iota(items.begin(), items.end(), homes.begin());
  const auto own = items;
  for (Index& item : items) item = item * 3 % 7;
  const Routing routing(homes, items);
  CHECK(routing.deliver<Index>(items) == own);
  CHECK(routing.fetch<Index>(own) == items);
}

TEST_CASE("messages past 2 GiB arrive whole", "[.large]") {
  constexpr Index kValues = (Index{1} << 28) + 12345;
  std::vector<std::vector<Index>> parcels(world().size());
  if (world().is_root()) {
    parcels.back().resize(kValues);
    std::iota(parcels.back().begin(), parcels.back().end(), 0);
  }
  const auto received = std::move(world().exchange(std::move(parcels)).front());
  CHECK(world().sum(std::accumulate(received.begin(), received.end(), Index{0})) ==
        kValues * (kValues - 1) / 2);
}

TEST_CASE("neighbour graphs equal those found by comparing every pair") {
  for (std::uint64_t seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    RandomStream random(seed, Purpose::points);
    const Space space = seed % 3 == 0 ? Space::volume : Space::plane;
    std::vector<Point> points(1 + random.below(seed < 4 ? 3 : 400));
    for (Point& point : points) {
      // Odd seeds put the points on a coarse lattice, so that many coincide and many distances tie.
      for (int d = 0; d < coordinate_count(space); ++d)
        point[d] = seed % 2 == 1 ? static_cast<double>(random.below(5)) : 4 * random.uniform();
    }
    const Connection rule = seed % 4 < 2 ? Connection{1 + random.below(9), 0} : Connection{0, 1};
    const auto expected = edges_by_definition(points, rule);
    const auto edges =
        gather_edges(connect_points(partition_along_curve(shared_out(points, space)), rule, 0.7));
    CHECK(edges.size() == expected.size());
    CHECK(std::ranges::all_of(edges, [&](const Edge& edge) {
      const auto found = expected.find({edge.from, edge.to});
      return found != expected.end() &&
             edge.weight == Approx(std::exp(-found->second / (2 * 0.49)));
    }));
  }
}

TEST_CASE("distances on the globe are great circles, across the date line and the pole") {
  const double degree = kEarthRadiusKm * std::numbers::pi / 180;
  const std::vector<Point> points{{179.5, 0, 0},  {-179.5, 0, 0}, {10, 89.5, 0},
                                  {190, 89.5, 0}, {359.5, 0, 0},  {0.5, 0, 0}};
  const auto edges = gather_edges(connect_points(
      partition_along_curve(shared_out(points, Space::globe)), {0, 1.01 * degree}, degree));
  CHECK(edges.size() == 3);
  for (const Edge& edge : edges) {
    CHECK(edge.to == edge.from + 1);
    CHECK(edge.weight == Approx(std::exp(-0.5)));
  }
}

TEST_CASE("adaptive weights do not underflow between a dense city and a far island") {
  std::vector<Point> points{{5000, 5000, 0}};
  for (int i = 0; i < 30; ++i) points.push_back({1e-6 * i, 0, 0});
  const Graph graph =
      connect_points(partition_along_curve(shared_out(points, Space::plane)), {4, 0}, {});
  CHECK(find_components(graph).count == 1);
  CHECK(std::ranges::min(gather_edges(graph), {}, &Edge::weight).weight >= std::exp(-1.0));
}

TEST_CASE("the curve visits a grid by single steps, and the ranks get equal stretches") {
  for (const int dimensions : {2, 3}) {
    const Nodes nodes =
        partition_along_curve(generate_points(world(), Pattern::grid, 64, dimensions, 1));
    const auto path = world().gather(nodes.coordinates);
    for (std::size_t k = 1; k < path.size(); ++k)
      CHECK(std::sqrt(squared_distance(path[k], path[k - 1])) ==
            Approx(dimensions == 2 ? 1 / 7.0 : 1 / 3.0));
    CHECK(std::abs(nodes.owned() - 64 / world().size()) <= 1);
  }
}

TEST_CASE("edges are undirected, loops are dropped, and a repeated edge keeps its larger weight") {
  const Graph graph = graph_of(world(), 6, {{0, 1, 1}, {1, 0, 3}, {2, 2, 1}, {3, 1, 2}, {4, 5, 0}});
  const auto edges = gather_edges(graph);
  CHECK(edges.size() == 2);
  CHECK(edges.front().weight == 3);
  CHECK(std::tuple(graph.notes.self_loops, graph.notes.repeated, graph.notes.vanished) ==
        std::tuple(1, 1, 1));
  const Components components = find_components(graph);
  CHECK(std::pair(components.count, components.isolated) == std::pair<Index, Index>(4, 3));
}

TEST_CASE("a graph without coordinates is cut across few edges") {
  constexpr Index kSide = 40;
  const auto shuffled = [](Index node) { return node * 617 % (kSide * kSide); };
  std::vector<Edge> edges;
  for (Index node = 0; node < kSide * kSide; ++node) {
    if (node % kSide > 0) edges.push_back({shuffled(node), shuffled(node - 1), 1});
    if (node >= kSide) edges.push_back({shuffled(node), shuffled(node - kSide), 1});
  }
  const Graph graph = graph_of(world(), kSide * kSide, edges);
  CHECK(count_of(graph.weights.halo.ghosts()) <= 4 * kSide);
  CHECK(graph.nodes.owned() <= kSide * kSide * 11 / 10 / world().size());
}

}  // namespace vantage
