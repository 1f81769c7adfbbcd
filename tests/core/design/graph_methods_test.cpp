#include <catch2/catch.hpp>

#include <deque>
#include <numbers>
#include <set>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/design/methods.hpp"
#include "vantage/core/design/problem/checker.hpp"
#include "vantage/core/estimate/smoothness.hpp"
#include "vantage/core/graph/set_cover.hpp"
#include "vantage/core/spectral/cutoff.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

/// A ring with chords to near nodes, or with `rings` several that are not joined.
std::vector<Edge> random_edges(std::uint64_t seed, Index nodes, Index rings = 1) {
  RandomStream random(seed, Purpose::points);
  std::set<std::pair<Index, Index>> pairs;
  for (Index i = 0; i < nodes; ++i) {
    for (const Index step : {Index{1}, 2 + random.below(6)}) {
      if (i + step * rings < nodes) pairs.emplace(i, i + step * rings);
    }
  }
  std::vector<Edge> edges;
  edges.reserve(pairs.size());
  for (const auto& [from, to] : pairs) edges.push_back({from, to, std::exp(random.normal() / 2)});
  return edges;
}

Matrix laplacian_matrix(const Graph& graph, Laplacian kind) {
  Matrix laplacian = dense_laplacian(graph);
  if (kind == Laplacian::combinatorial) return laplacian;
  const Vector scales = laplacian.diagonal().cwiseSqrt().cwiseInverse();
  return scales.asDiagonal() * laplacian * scales.asDiagonal();
}

struct Placed {
  std::vector<Index> sites;
  double figure;
};

/// With `limited`, every seventh node is forbidden and node 1 exists.
Placed placed(const char* method, const Graph& graph, Index budget, GraphOptions options,
              bool limited = false) {
  auto sites = default_sites(graph.nodes, 1);
  for (Site& site : sites) {
    site.forbidden = limited && site.position % 7 == 0;
    site.existing = limited && site.position == 1 ? 1 : 0;
  }
  const Problem problem = pose_constraints(graph.nodes.comm(), sites,
                                           {.budget = static_cast<double>(budget), .loads = {}});
  options.graph = &graph;
  DesignContext context(problem, {}, {}, options);
  const Design design = propose(*find_method(method), context).design.value();
  CHECK(check_design(problem, design).empty());
  Placed found{{}, context.findings().figures.front().value};
  for (const Site& site : design.nodes.sites) found.sites.push_back(site.position);
  CHECK(count_of(found.sites) == budget + (limited ? 1 : 0));
  return found;
}

/// The cover of the paper's first algorithm, on a dense matrix of weights.
std::set<Index> textbook_cover(const Matrix& weights, Index site, double threshold,
                               const AlignmentOptions& options) {
  Vector scales = Vector::Ones(weights.rows());
  std::set<Index> cover;
  std::set<Index> seen{site};
  for (std::deque<std::pair<Index, Index>> queue{{site, 0}}; !queue.empty(); queue.pop_front()) {
    const auto [k, hop] = queue.front();
    const double scale = ((k == site ? 1 : 0) + options.mu * weights.row(k).sum() - threshold) /
                         (options.mu * weights.row(k).dot(scales.cwiseInverse()));
    if (scale < 1 || hop > options.hops) continue;
    scales[k] = scale;
    cover.insert(k);
    for (Index j = 0; j < weights.rows(); ++j) {
      if (weights(k, j) > 0 && seen.insert(j).second) queue.emplace_back(j, hop + 1);
    }
  }
  return cover;
}

/// The sets that greedy set cover takes, in turn.
std::vector<Index> textbook_set_cover(std::vector<std::set<Index>> sets) {
  std::vector<Index> taken;
  while (true) {
    const auto most = std::ranges::max_element(sets, {}, &std::set<Index>::size);
    if (most->empty()) return taken;
    taken.push_back(most - sets.begin());
    const std::set<Index> covered = std::exchange(*most, {});
    for (auto& set : sets) std::erase_if(set, [&](Index i) { return covered.contains(i); });
  }
}

}  // namespace

TEST_CASE("spectral proxies take the nodes and have the cut-off of dense eigenproblems") {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    const Index nodes = seed % 4 == 0 ? 170 : 40;
    const auto kind = static_cast<Laplacian>(seed % 2);
    const Index order = nodes > 100 ? 1 : 1 + static_cast<Index>(seed % 3 > 0);
    const Graph graph = graph_of(world(), nodes, random_edges(seed, nodes));
    const Matrix laplacian = laplacian_matrix(graph, kind);
    Matrix power = Matrix::Identity(nodes, nodes);
    for (Index k = 0; k < 2 * order; ++k) power *= laplacian;
    std::vector<Index> others = first_indices(nodes);
    std::vector<Index> sites{1};
    std::erase(others, 1);
    while (sites.size() < 9) {
      Vector sizes = symmetric_eigenpairs(power(others, others)).vectors.col(0).cwiseAbs();
      for (Index k = 0; k < sizes.size(); ++k) sizes[k] *= others[k] % 7 == 0 ? 0 : 1;
      sites.push_back(others[std::max_element(sizes.begin(), sizes.end()) - sizes.begin()]);
      std::erase(others, sites.back());
    }
    std::ranges::sort(sites);
    const Placed found =
        placed("spectral_proxies", graph, 8, {.laplacian = kind, .proxy_order = order}, true);
    CHECK(found.sites == sites);
    CHECK(std::pow(found.figure, 2 * order) ==
          Approx(symmetric_eigenvalues(power(others, others))[0]).epsilon(1e-6));
  }
}

TEST_CASE("a cycle with evenly spaced samples has the cut-off of its closed form, at any order") {
  // The sine that vanishes at the samples has this eigenvalue, and is the smoothest that does.
  constexpr Index kNodes = 2000;
  std::vector<Edge> edges{{0, kNodes - 1, 3}};
  for (Index i = 1; i < kNodes; ++i) edges.push_back({i - 1, i, 3});
  for (const Index order : {1, 2, 5, 10}) {
    CAPTURE(order);
    auto solver = CutoffSolver::of(kNodes, edges, Laplacian::combinatorial, order).value();
    for (Index i = 0; i < kNodes; i += 100) solver.sample(i);
    CHECK(solver.smoothest(std::vector<char>(kNodes, 1)).cutoff ==
          Approx(3 * (2 - 2 * std::cos(std::numbers::pi / 100))).epsilon(1e-7));
  }
}

TEST_CASE("both methods give each component a site before they prove anything") {
  const Graph graph = graph_of(world(), 60, random_edges(1, 60, 3));
  for (const char* method : {"spectral_proxies", "disc_alignment"}) {
    CAPTURE(method);
    CHECK(placed(method, graph, 2, {}).figure == 0);
    const Placed found = placed(method, graph, 3, {});
    CHECK(found.figure > 0);
    std::set<Index> rings;
    for (const Index site : found.sites) rings.insert(site % 3);
    CHECK(rings.size() == 3);
    CHECK(placed(method, graph, 60, {}).figure > 0.99);
  }
}

TEST_CASE("the ranks' set cover takes the sets of the textbook's, in its order") {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    constexpr Index kNodes = 150;
    const Graph graph = graph_of(world(), kNodes, random_edges(seed, kNodes));
    const Matrix laplacian = dense_laplacian(graph);
    std::vector<std::set<Index>> whole(kNodes);
    for (Index i = 0; i < kNodes; ++i) {
      for (Index j = 0; j < kNodes; ++j) {
        if (laplacian(i, j) != 0) whole[i].insert(j);
      }
    }
    const Neighborhood nodes(graph, 1);
    NodeSets sets;
    for (Local i = 0; i < nodes.owned(); ++i) {
      std::vector<Local> members{i};
      std::ranges::copy(nodes.neighbors(i), std::back_inserter(members));
      sets.add(i, members);
    }
    SetCover cover(nodes, graph.nodes.positions);
    auto taken = world().gather(cover.take_greedily(sets));
    std::sort(taken.begin(), taken.end());
    std::vector<Index> order(taken.size());
    std::ranges::transform(taken, order.begin(), &Ranked::position);
    CHECK(order == textbook_set_cover(whole));
    CHECK(cover.uncovered() == 0);
  }
}

TEST_CASE("disc alignment reaches the threshold and takes the sites of the paper's algorithm") {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    CAPTURE(seed);
    constexpr Index kNodes = 50;
    const Index budget = 4 + static_cast<Index>(seed);
    const AlignmentOptions options{seed % 2 == 0 ? 0.01 : 0.3, seed % 3 == 0 ? 3 : 12};
    const Graph graph = graph_of(world(), kNodes, random_edges(seed, kNodes));
    Matrix weights = -dense_laplacian(graph);
    weights.diagonal().setZero();
    std::vector<Index> held;
    double low = 0;
    for (double high = 1; high - low > 1e-6 * high;) {
      std::vector<std::set<Index>> covers(kNodes);
      for (Index i = 0; i < kNodes; ++i)
        covers[i] = textbook_cover(weights, i, (low + high) / 2, options);
      const auto taken = textbook_set_cover(covers);
      (count_of(taken) <= budget ? low : high) = (low + high) / 2;
      if (count_of(taken) <= budget) held = taken;
    }
    std::ranges::sort(held);
    const Placed found = placed("disc_alignment", graph, budget, {.alignment = options});
    CHECK(std::ranges::includes(found.sites, held));
    CHECK(found.figure >= low * (1 - 1e-8));
  }
}

TEST_CASE("the alignment bound is never above the dense least eigenvalue") {
  Index positive = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    RandomStream random(seed, Purpose::search);
    const Index nodes = 12 + random.below(60);
    auto edges = random_edges(seed, nodes, 1 + random.below(2));
    for (Edge& edge : edges) edge.weight = std::pow(edge.weight, seed % 3 == 0 ? 8 : 1);
    const GraphOptions options{
        .laplacian = static_cast<Laplacian>(seed % 2),
        .alignment = {std::pow(10, 1 - 4 * random.uniform()), 1 + random.below(12)}};
    const Index budget = 1 + random.below(nodes / 2);
    const Graph graph = graph_of(world(), nodes, edges);
    const Placed found = placed("disc_alignment", graph, budget, options, seed % 5 < 2);
    Matrix matrix = options.alignment.mu * laplacian_matrix(graph, options.laplacian);
    for (const Index site : found.sites) matrix(site, site) += 1;
    CHECK(found.figure <= symmetric_eigenvalues(matrix)[0] + 1e-15 * matrix.norm());
    positive += found.figure > 0 ? 1 : 0;
    if (seed % 10 == 0)
      CHECK(found.sites ==
            placed("disc_alignment", graph_of({}, nodes, edges), budget, options, true).sites);
  }
  CHECK(positive > 150);
}

TEST_CASE("the smoothness estimate and its errors are those of a dense solve") {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    CAPTURE(seed);
    constexpr Index kNodes = 500;
    constexpr double kMu = 0.05;
    const auto kind = static_cast<Laplacian>(seed % 2);
    const Index spacing = seed < 2 ? 5 : 240;  // the second takes multigrid
    const Graph graph = graph_of(world(), kNodes, random_edges(seed, kNodes));
    const Nodes& nodes = graph.nodes;
    std::vector<Index> counts(kNodes, 0);
    for (Index i = 0; i < kNodes; i += spacing) counts[i] = i == 0 ? 3 : 1;
    const Components components = find_components(graph);
    SmoothnessEstimate estimate(graph, components, kind, kMu, picked(counts, nodes.positions));
    REQUIRE(estimate.is_determined());
    Vector weights = Vector::NullaryExpr(kNodes, [&](Index i) { return counts[i]; });
    const auto inverse_with = [&](const Vector& diagonal) {
      return Cholesky::of(kMu * laplacian_matrix(graph, kind) + Matrix(diagonal.asDiagonal()))
          .value()
          .inverse();
    };
    const Vector variances = inverse_with(weights).diagonal();
    CHECK(whole_rows(nodes, estimate.exact_variances().value()).isApprox(variances, 1e-9));
    const auto draws = estimate.simulate(800, 1, {}).value();
    CHECK(Vector::Map(draws.errors.data(), 800).mean() == Approx(variances.sum()).epsilon(0.08));
    CHECK(whole_rows(nodes, draws.variances).isApprox(variances, 0.1));

    RandomStream random(seed, Purpose::signal);
    RowMatrix truth = random_matrix(random, 1, kNodes);
    truth(0, 0) = weights[0] = 0;
    const Vector expected = inverse_with(weights) * weights.cwiseProduct(truth.row(0).transpose());
    truth(0, 0) = std::nan("");
    Vector found;
    REQUIRE(estimate.reconstruct(
        truth(Eigen::all, nodes.positions),
        [&](Index, const std::optional<Vector>& row) { found = row.value(); }));
    CHECK(whole_rows(nodes, found).isApprox(expected, 1e-6));
  }
}

}  // namespace vantage
