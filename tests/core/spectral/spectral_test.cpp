#include <catch2/catch.hpp>
#include <numbers>

#include "vantage/core/graph/curve.hpp"
#include "vantage/core/graph/generate.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

std::vector<Edge> path_edges(Index nodes) {
  std::vector<Edge> edges;
  for (Index i = 1; i < nodes; ++i) edges.push_back({i - 1, i, 1});
  return edges;
}

std::vector<Edge> torus_edges(Index side) {
  std::vector<Edge> edges;
  for (Index i = 0; i < side * side; ++i) {
    edges.push_back({i, i / side * side + (i + 1) % side, 1});
    edges.push_back({i, (i + side) % (side * side), 1});
  }
  return edges;
}

double cycle_eigenvalue(Index k, Index nodes) {
  return 4 *
         square(std::sin(std::numbers::pi * static_cast<double>(k) / static_cast<double>(nodes)));
}

/// These graphs are small, so the method for large ones has to be asked for.
Basis basis_with(bool multigrid, const Graph& graph, Index count,
                 Laplacian kind = Laplacian::combinatorial) {
  return multigrid ? multigrid_basis(graph, find_components(graph), kind, lowest_band(count))
                   : lowest_basis(graph, count, kind);
}

/// How many eigenvalues of a path lie below a value: Sturm's count, in a form that does not cancel.
Index eigenvalues_below(const std::vector<Edge>& path, double value) {
  Index count = 0;
  long double excess = -value;
  for (const Edge& edge : path) {
    count += excess + edge.weight < 0 ? 1 : 0;
    excess = excess * edge.weight / (excess + edge.weight) - value;
  }
  return count + (excess < 0 ? 1 : 0);
}

void check_spectrum(const Graph& graph, const Basis& basis, std::vector<double> expected,
                    double margin = 1e-13) {
  std::ranges::sort(expected);
  for (Index k = 0; k < basis.eigenvalues.size(); ++k)
    CHECK(basis.eigenvalues[k] == Approx(expected[k]).epsilon(1e-7).margin(margin));
  const Matrix vectors = whole_rows(graph.nodes, *basis.rows);
  CHECK((vectors.transpose() * vectors).isIdentity(1e-6));
}

void check_against_dense(const Graph& graph, Index count,
                         Laplacian kind = Laplacian::combinatorial) {
  Matrix laplacian = dense_laplacian(graph);
  if (kind == Laplacian::normalized) {
    const Vector scale = laplacian.diagonal().cwiseMax(1e-300).cwiseSqrt().cwiseInverse();
    laplacian = scale.asDiagonal() * laplacian * scale.asDiagonal();
  }
  const Vector values = symmetric_eigenpairs(laplacian).values;
  for (const bool multigrid : {false, true}) {
    CAPTURE(multigrid);
    const Basis basis = basis_with(multigrid, graph, count, kind);
    CHECK(basis.iterations > 0);
    check_spectrum(graph, basis, {values.begin(), values.end()}, 1e-12 * values.maxCoeff());
    const Matrix vectors = whole_rows(graph.nodes, *basis.rows);
    CHECK((laplacian * vectors - vectors * basis.eigenvalues.asDiagonal())
              .colwise()
              .norm()
              .maxCoeff() <= 1e-8 * values.maxCoeff());
  }
}

}  // namespace

TEST_CASE("a path's eigenvalues are its closed form") {
  const bool multigrid = GENERATE(false, true);
  for (const Index nodes : {1, 2, 40, 20000}) {
    const Graph graph = graph_of(world(), nodes, path_edges(nodes));
    std::vector<double> expected(nodes);
    for (Index k = 0; k < nodes; ++k) expected[k] = cycle_eigenvalue(k, 2 * nodes);
    check_spectrum(graph, basis_with(multigrid, graph, std::min<Index>(nodes, 12)), expected);
  }
}

TEST_CASE("a cycle's repeated eigenvalues are all found") {
  const bool multigrid = GENERATE(false, true);
  constexpr Index kNodes = 3000;
  auto edges = path_edges(kNodes);
  edges.push_back({0, kNodes - 1, 1});
  const Graph graph = graph_of(world(), kNodes, edges);
  std::vector<double> expected(kNodes);
  for (Index k = 0; k < kNodes; ++k) expected[k] = cycle_eigenvalue(k, kNodes);
  const Basis whole_pairs = basis_with(multigrid, graph, 21);
  check_spectrum(graph, whole_pairs, expected);
  CHECK_FALSE(whole_pairs.cuts_repeated);
  CHECK(basis_with(multigrid, graph, 20).cuts_repeated);
}

TEST_CASE("a 90 by 90 torus has its eightfold eigenvalues, in one basis at any number of ranks") {
  const bool multigrid = GENERATE(false, true);
  constexpr Index kSide = 90;
  const Graph graph = graph_of(world(), kSide * kSide, torus_edges(kSide));
  std::vector<double> expected(kSide * kSide);
  for (Index k = 0; k < kSide * kSide; ++k)
    expected[k] = cycle_eigenvalue(k / kSide, kSide) + cycle_eigenvalue(k % kSide, kSide);
  const Basis basis = basis_with(multigrid, graph, 16);
  check_spectrum(graph, basis, expected);
  CHECK(basis.cuts_repeated);
  const Graph alone = graph_of({}, kSide * kSide, torus_edges(kSide));
  CHECK((whole_rows(graph.nodes, *basis.rows) -
         whole_rows(alone.nodes, *basis_with(multigrid, alone, 16).rows))
            .norm() < 1e-6);
}

TEST_CASE("a lattice so large that multigrid takes its vectors in two panels has its closed form") {
  constexpr Index kRows = 500;
  constexpr Index kColumns = 630;
  REQUIRE(panel_width(kRows * kColumns, block_width(50)) < block_width(50));
  PointSet points{Layout::even(world(), kRows * kColumns), Space::plane, {}};
  for (Index i = points.layout.begin(); i < points.layout.end(); ++i) {
    const auto [row, column] = std::div(i, kColumns);
    points.coordinates.push_back({static_cast<double>(row), static_cast<double>(column), 0});
  }
  const Graph graph = connect_points(partition_along_curve(points), {0, 1.1}, 1e9);
  std::vector<double> expected(400);
  for (Index k = 0; k < 400; ++k)
    expected[k] = cycle_eigenvalue(k / 20, 2 * kRows) + cycle_eigenvalue(k % 20, 2 * kColumns);
  const Basis basis = lowest_basis(graph, 50);
  check_spectrum(graph, basis, expected);
  CHECK(basis.iterations < 9);
}

TEST_CASE("point graphs match a dense solve under both Laplacians") {
  for (const auto kind : {Laplacian::combinatorial, Laplacian::normalized}) {
    check_against_dense(connect_points(partition_along_curve(
                                           generate_points(world(), Pattern::clustered, 700, 2, 3)),
                                       {5, 0}, {}),
                        30, kind);
    // This radius leaves several components, and isolated nodes.
    check_against_dense(
        connect_points(partition_along_curve(generate_points(world(), Pattern::uniform, 700, 3, 4)),
                       {0, 0.125}, 0.05),
        40, kind);
  }
}

TEST_CASE("weights that span 12 orders of magnitude match a dense solve") {
  RandomStream random(5, Purpose::points);
  auto edges = torus_edges(26);
  for (Edge& edge : edges) edge.weight = std::pow(10, 12 * random.uniform() - 6);
  check_against_dense(graph_of(world(), 676, edges), 20);
}

TEST_CASE("a path whose weights span 12 orders of magnitude has every eigenvalue to six digits") {
  for (const Index nodes : {600, 60000}) {
    RandomStream random(nodes, Purpose::points);
    auto edges = path_edges(nodes);
    for (Edge& edge : edges) edge.weight = std::pow(10, 12 * random.uniform() - 6);
    const Basis basis = lowest_basis(graph_of(world(), nodes, edges), 12);
    for (Index k = 1; k < 12; ++k) {
      CHECK(eigenvalues_below(edges, basis.eigenvalues[k] * (1 - 1e-6)) == k);
      CHECK(eigenvalues_below(edges, basis.eigenvalues[k] * (1 + 1e-6)) == k + 1);
    }
  }
}

TEST_CASE("random trees with a few more edges, and any spread of weights, match a dense solve") {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    CAPTURE(seed);
    RandomStream random(seed, Purpose::points);
    constexpr Index kNodes = 400;
    const std::uint64_t decades = seed / 2 * 4;
    const auto weight = [&] {
      return std::pow(10, static_cast<double>(decades) * random.uniform());
    };
    std::vector<Edge> edges;
    for (Index i = 1; i < kNodes; ++i) {
      edges.push_back({i - 1 - random.below(std::min<Index>(i, 1 + 20 * (seed % 3))), i, weight()});
      if (i % 50 == 0) edges.push_back({i / 2 - 3, i, weight()});
    }
    check_against_dense(graph_of(world(), kNodes, edges), 15,
                        seed % 2 == 0 ? Laplacian::combinatorial : Laplacian::normalized);
  }
}

TEST_CASE("a graph without geometry, whose eigenvalues crowd, matches a dense solve") {
  constexpr Index kNodes = 900;
  RandomStream random(6, Purpose::points);
  auto edges = path_edges(kNodes);
  for (Index i = 0; i < 3 * kNodes; ++i) edges.push_back({i % kNodes, random.below(kNodes), 1});
  check_against_dense(graph_of(world(), kNodes, edges), 20);
}

TEST_CASE("a hub with over a thousand neighbours has its eigenvalue of many copies") {
  constexpr Index kNodes = 1300;
  std::vector<Edge> edges;
  for (Index leaf = 1; leaf < kNodes; ++leaf) edges.push_back({0, leaf, 1});
  const Graph graph = graph_of(world(), kNodes, edges);
  std::vector<double> expected(kNodes, 1.0);
  expected[0] = 0;
  const Basis basis = lowest_basis(graph, 6);
  check_spectrum(graph, basis, expected);
  CHECK(basis.cuts_repeated);
}

TEST_CASE("eigenvectors on twin branches, which coarse levels merge, are found") {
  auto edges = torus_edges(24);
  Index nodes = 576;
  for (Index twin = 0; twin < 6; ++twin, nodes += 2) {
    edges.push_back({7, nodes, 0.02});
    edges.push_back({nodes, nodes + 1, 1});
  }
  check_against_dense(graph_of(world(), nodes, edges), 12);
}

TEST_CASE("an eigenvector on twin leaves is found in a lattice that converges in a few steps") {
  // The leaves' difference has their weight for its eigenvalue, and no part in any start vector.
  constexpr Index kRows = 170;
  constexpr Index kColumns = 230;
  constexpr Index kNodes = kRows * kColumns;
  for (const double weight : {1e-3, 8e-3}) {
    std::vector<Edge> edges{{5000, kNodes, weight}, {5000, kNodes + 1, weight}};
    for (Index i = 0; i < kNodes; ++i) {
      if (i % kColumns > 0) edges.push_back({i - 1, i, 1});
      if (i >= kColumns) edges.push_back({i - kColumns, i, 1});
    }
    const Basis basis = basis_with(true, graph_of(world(), kNodes + 2, edges), 50);
    CHECK((basis.eigenvalues.array() / weight - 1).abs().minCoeff() < 1e-8);
  }
}

TEST_CASE("null vectors are the components' indicators, largest first") {
  const Graph graph = graph_of(world(), 6, {{0, 1, 1}, {2, 3, 1}, {3, 4, 1}});
  const Matrix vectors = whole_rows(graph.nodes, *lowest_basis(graph, 2).rows);
  CHECK(vectors.col(0).isApprox((Vector(6) << 0, 0, 1, 1, 1, 0).finished() / std::sqrt(3)));
  CHECK(vectors.col(1).isApprox((Vector(6) << 1, 1, 0, 0, 0, 0).finished() / std::sqrt(2)));
}

}  // namespace vantage
