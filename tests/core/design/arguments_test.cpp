#include <catch2/catch.hpp>

#include "vantage/core/base/error.hpp"
#include "vantage/core/design/methods.hpp"
#include "vantage/core/design/score.hpp"
#include "vantage/core/graph/curve.hpp"
#include "vantage/core/graph/generate.hpp"
#include "vantage/tests/support/support.hpp"

// Where ranks have different arguments, only the last rank's are wrong, and all must throw.

#define CHECK_REFUSED(call, text)                                                               \
  CHECK_THROWS_MATCHES(call, InputError, Catch::Predicate<InputError>([](const auto& error) {   \
                         UNSCOPED_INFO(error.what());                                           \
                         return std::string_view(error.what()).find(text) != std::string::npos; \
                       }))

namespace vantage {

namespace {

constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();

bool is_last_rank() { return world().rank() == world().size() - 1; }

PointSet thirty_points() { return generate_points(world(), Pattern::uniform, 30, 2, 1); }

/// The arguments of pose_problem.
struct Posing {
  Graph graph = connect_points(partition_along_curve(thirty_points()), {}, {});
  Prior prior = spectral_prior(lowest_basis(graph, 3), Vector::Zero(3), Vector::Ones(3));
  std::vector<Site> sites = default_sites(graph.nodes, 0.1);
  Limits limits{.budget = 3, .loads = {}};

  Problem posed() const { return pose_problem(world(), prior, sites, Criterion::A, limits); }
};

}  // namespace

TEST_CASE("bad arguments: points and edges") {
  CHECK_REFUSED(generate_points(world(), Pattern::grid, -5, 2, 1), "count is -5");
  CHECK_REFUSED(generate_points(world(), Pattern::grid, 5, 4, 1), "dimensions is 4");
  PointSet points = thirty_points();
  const Nodes nodes = partition_along_curve(points);
  CHECK_REFUSED(connect_points(nodes, {-1, 0}, {}), "neighbors is -1");
  CHECK_REFUSED(connect_points(nodes, {0, kNotANumber}, {}), "radius is nan");
  CHECK_REFUSED(connect_points(nodes, {}, 0.0), "kernel_width is 0");

  const auto edges_with = [](const Edge& edge) {
    return Buffer<Edge>{{0, 1, 1}, is_last_rank() ? edge : Edge{1, 2, 1}};
  };
  const PointSet unplaced{points.layout, Space::none, {}};
  for (const PointSet& set : {points, unplaced}) {
    CHECK_REFUSED(graph_from_edges(set, edges_with({2, 30, 1})),
                  "edges[1].to is 30, but must be from 0 to 29");
    CHECK_REFUSED(graph_from_edges(set, edges_with({-1, 2, 1})), "edges[1].from is -1");
    CHECK_REFUSED(graph_from_edges(set, edges_with({2, 3, kNotANumber})), "edges[1].weight is nan");
    CHECK_REFUSED(graph_from_distances(set, edges_with({2, 3, -2}), 8, {}), "weight is -2");
    CHECK_REFUSED(graph_from_distances(set, edges_with({2, 3, 1}), 0, {}), "neighbors is 0");
  }
  CHECK_REFUSED(partition_along_curve(unplaced), "points.space is none");
  CHECK_REFUSED(connect_points(graph_from_edges(unplaced, edges_with({2, 3, 1})).nodes, {}, {}),
                "nodes.space is none");
  if (is_last_rank()) points.coordinates[1][0] = kInfinity;
  CHECK_REFUSED(partition_along_curve(points), "points.coordinates[1] is inf");
  if (is_last_rank()) points.coordinates.pop_back();
  CHECK_REFUSED(graph_from_edges(points, {}), "points.coordinates has length");
}

TEST_CASE("bad arguments: bands and priors") {
  const Graph graph = Posing().graph;
  Components components = find_components(graph);
  const auto basis_of = [&](const std::vector<Index>& band) {
    return band_basis(graph, components, Laplacian::combinatorial, band);
  };
  CHECK_REFUSED(basis_of({1, 31}), "band[1] is 31, but must be from 1 to 30");
  CHECK_REFUSED(basis_of({0}), "band[0] is 0");
  CHECK_REFUSED(basis_of({2, 3, 2}), "band[2] is 2");
  CHECK_REFUSED(basis_of({}), "the length of band is 0");
  CHECK_REFUSED(lowest_band(-1), "count is -1");
  const Basis basis = basis_of({1, 2});
  CHECK_REFUSED(spectral_prior(basis, Vector::Zero(2), Vector::Ones(1)),
                "variance has length 1, but must have length 2");
  CHECK_REFUSED(spectral_prior(basis, Vector::Zero(3), Vector::Ones(2)), "coefficient_mean has");
  CHECK_REFUSED(spectral_prior(basis, Vector::Zero(2), -Vector::Ones(2)), "variance[0] is -1");
  CHECK_REFUSED(heat_variances(basis.eigenvalues, -2), "time is -2");
  CHECK_REFUSED(matern_variances(basis.eigenvalues, 1, 0), "smoothness is 0");
  if (is_last_rank()) components.labels.pop_back();
  CHECK_REFUSED(basis_of({1, 2}), "components.labels has length");
}

TEST_CASE("bad arguments: sites and limits") {
  const Posing sound;
  const auto posed_with = [&](const std::function<void(Posing&)>& change) {
    Posing changed = sound;
    if (is_last_rank()) change(changed);
    return changed.posed();
  };
  CHECK_REFUSED(default_sites(sound.graph.nodes, -1), "noise is -1");
  CHECK_REFUSED(posed_with([](Posing& p) { p.sites.pop_back(); }), "sites has length");
  CHECK_REFUSED(posed_with([](Posing& p) { p.sites[2].noise = kNotANumber; }),
                "sites[2].noise is nan");
  CHECK_REFUSED(posed_with([](Posing& p) { p.sites[2].noise = 0; }), "no residual");
  CHECK_REFUSED(posed_with([](Posing& p) { p.sites[0].position = 30; }), "sites[0].position is 30");
  CHECK_REFUSED(posed_with([](Posing& p) { p.sites[0].position = p.sites[1].position; }),
                "the same position");
  CHECK_REFUSED(posed_with([](Posing& p) { p.sites[0].region = 0; }), "sites[0].region is 0");
  CHECK_REFUSED(posed_with([](Posing& p) { p.sites[0].cost = 2; }), "limits.priced");
  CHECK_REFUSED(posed_with([](Posing& p) { p.sites[0].target = -1; }), "target is -1");
  CHECK_REFUSED(posed_with([](Posing& p) { p.prior.variance[1] = 0; }), "prior.variance[1] is 0");
  CHECK_REFUSED(posed_with([](Posing& p) { p.prior.residual.resize(1); }), "prior.residual has");
  CHECK_REFUSED(posed_with([](Posing& p) { p.limits.repeats = 0; }), "limits.repeats is 0");
  CHECK_REFUSED(posed_with([](Posing& p) { p.limits.spacing = 1; }), "limits.space");

  const Problem problem = sound.posed();
  CHECK_REFUSED(with_budget(problem, -1), "limits.budget is -1");
  CHECK_REFUSED(with_budget(problem, kNotANumber), "limits.budget is nan");
  CHECK_REFUSED(with_budget(problem, 2.5), "a whole number");
  CHECK_REFUSED(with_sites(problem, [](Index, Site& site) { site.delivery = 1.5; }),
                "delivery is 1.5");
  CHECK_REFUSED(with_sites(problem, [](Index, Site& site) { site.target = 2; }), "target is 2");
  CHECK_REFUSED(with_common_noise(problem, 1, Vector()), "variable is 1");
  CHECK_REFUSED(with_common_noise(problem, 0, Vector::Zero(31)), "common_noise has length 31");
}

TEST_CASE("bad arguments: designs and methods") {
  const Posing sound;
  const Problem problem = sound.posed();
  const Index index = is_last_rank() ? 30 : 0;
  CHECK_REFUSED(design_of(problem, {{index, 1}}), "picks[0].index is 30");
  CHECK_REFUSED(design_of(problem, {{0, -index}}), "picks[0].readings is -30");
  CHECK_REFUSED(design_of_counts(problem, {1}), "counts has length 1");
  CHECK_REFUSED(narrowed(problem, {index}), "indices[0] is 30");
  Design design = design_of(problem, {{0, 1}});
  CHECK_REFUSED(score_variable(problem, design, 1), "variable is 1");
  design.nodes.sites.back().position = 30;
  CHECK_REFUSED(transferred(problem, design), "position is 30");
  design.readings.clear();
  CHECK_REFUSED(exact_cost(problem, design), "design.readings has length 0");

  CHECK_REFUSED(DesignContext(problem, {1, -1}), "options.effort is -1");
  DesignContext context(problem, {});
  CHECK_REFUSED(propose(*find_method("given"), context), "needs a design");
  CHECK_REFUSED(propose(*find_method("disc_alignment"), context), "needs a graph");
  const Problem bare = pose_constraints(world(), sound.sites, sound.limits);
  DesignContext no_prior(bare, {});
  CHECK_REFUSED(propose(*find_method("best"), no_prior), "needs a problem with a prior");
  Limits priced = sound.limits;
  priced.priced = true;
  const Problem costed =
      with_sites(with_limits(problem, priced), [](Index, Site& site) { site.cost = 2; });
  DesignContext with_costs(costed, {});
  CHECK_REFUSED(propose(*find_method("uniform"), with_costs), "cannot honour");
}

}  // namespace vantage
