// A program written against the public headers of release bb89a8d. It must go on compiling and
// passing unchanged: add to it for a later release, and never edit what is here.
#include <cmath>
#include <cstdio>
#include <type_traits>
#include <vantage/core/base/buffer.hpp>
#include <vantage/core/base/error.hpp>
#include <vantage/core/base/types.hpp>
#include <vantage/core/design/advice.hpp>
#include <vantage/core/design/checker.hpp>
#include <vantage/core/design/discs.hpp>
#include <vantage/core/design/methods.hpp>
#include <vantage/core/design/problem.hpp>
#include <vantage/core/design/score.hpp>
#include <vantage/core/estimate/kalman.hpp>
#include <vantage/core/estimate/reconstruction.hpp>
#include <vantage/core/graph/components.hpp>
#include <vantage/core/graph/curve.hpp>
#include <vantage/core/graph/generate.hpp>
#include <vantage/core/graph/geometry.hpp>
#include <vantage/core/graph/graph.hpp>
#include <vantage/core/graph/neighbors.hpp>
#include <vantage/core/graph/nodes.hpp>
#include <vantage/core/learn/learn.hpp>
#include <vantage/core/model/prior.hpp>
#include <vantage/core/parallel/communicator.hpp>
#include <vantage/core/parallel/layout.hpp>
#include <vantage/core/spectral/basis.hpp>

namespace {

using namespace vantage;

int failures = 0;

void expect(bool holds, int line) {
  if (!holds) std::printf("library.cpp:%d does not hold\n", line);
  failures += holds ? 0 : 1;
}
#define EXPECT(...) expect(__VA_ARGS__, __LINE__)

bool near(double a, double b) { return std::abs(a - b) <= 1e-6 * (1 + std::abs(b)); }

void use_base() {
  static_assert(std::is_base_of_v<Failure, InputError> && sizeof(Index) == 2 * sizeof(Local));
  Buffer<double> buffer(3);
  Vector vector = Vector::Ones(3);
  EXPECT(count_of(buffer) == count_of(entries(vector)));
  EXPECT(squared_distance(Point{0, 0, 0}, Point{3, 4, 0}) == square(5));
  const double chord =
      std::sqrt(squared_distance(embed(Space::globe, {0, 0, 0}), embed(Space::globe, {90, 0, 0})));
  EXPECT(near(distance_of_chord(Space::globe, chord), kEarthRadiusKm * std::acos(0.0)));
  EXPECT(chord_of_distance(Space::plane, 2) == coordinate_count(Space::volume) - 1);
}

void use_ranks(const Communicator& world) {
  const Index size = world.size();
  const Index rank = world.rank();
  EXPECT(world.sum(rank) == size * (size - 1) / 2 && world.sum_before(1) == rank);
  EXPECT(world.max(static_cast<double>(rank)) == static_cast<double>(size - 1));
  EXPECT(world.min(static_cast<double>(rank)) == 0 && world.any(world.is_root()));
  EXPECT(world.wrapping_sum(1) == static_cast<std::uint64_t>(size));
  EXPECT(world.gather_one(rank) == world.gather(std::vector{rank}));
  EXPECT(world.gather_texts({"a"}).back() == "a" && world.copy_from(0, std::vector{rank})[0] == 0);
  EXPECT(world.exchange(std::vector(size, std::vector{rank})).back()[0] == size - 1);
  EXPECT(world.exchange_texts(std::vector(size, std::vector<std::string>{"a"}))[0][0] == "a");
  std::vector<double> values{1};
  world.sum_each(values);
  world.max_each(values);
  world.broadcast(std::span(values));
  Transfer transfer = world.start(std::span<const Outgoing>(), std::span<const Incoming>());
  transfer.wait();
  EXPECT(values[0] == static_cast<double>(size));
  if (size > 1) EXPECT(world.split_at(1).size() == (world.is_root() ? 1 : size - 1));
  bool agreed = false;
  try {
    world.agree([&] {
      if (world.is_root()) throw InputError("bad");
    });
  } catch (const InputError&) {
    agreed = true;
  }
  const auto [bytes, messages, collectives, waiting] = traffic_so_far();
  EXPECT(agreed && (size == 1 || (bytes > 0 && messages > 0 && collectives > 0 && waiting > 0)));
  const Layout layout = Layout::even(world, 10);
  EXPECT(layout.owns(layout.begin()) && layout.owner(layout.end() - 1) == layout.comm().rank());
  EXPECT(Layout(world, layout.owned()).total() == 10);
}

/// A path of three nodes has the eigenvalues 0, 1 and 3, or 0, 1 and 2 if it is normalized.
void use_spectrum(const Communicator& world) {
  Buffer<Edge> edges;
  if (world.is_root()) edges = {{0, 1, 1}, {1, 2, 1}, {2, 2, 1}};
  const Graph path = graph_from_edges(PointSet{Layout::even(world, 3), Space::none, {}}, edges);
  const EdgeNotes notes = path.notes;
  EXPECT(path.edges == 2 && notes.self_loops == 1 && notes.repeated + notes.vanished == 0);
  EXPECT(gather_edges(path)[1].to == 2 && fingerprint(path) != 0);
  EXPECT(path.weights.total_entries() == 4);
  const Components components = find_components(path);
  EXPECT(components.count == 1 && components.isolated == 0);
  EXPECT(components.labels.size() == components.sizes.size());
  const SolverProgress progress = [](int, double) {};
  const Basis basis = band_basis(path, components, Laplacian::combinatorial, {3}, progress);
  EXPECT(near(basis.eigenvalues[0], 3) && basis.max_residual < 1e-8 && !basis.cuts_repeated);
  EXPECT(basis.band[0] == 3 && basis.iterations == 0 && basis.rows->cols() == 1);
  EXPECT(near(band_basis(path, components, Laplacian::normalized, {3}).eigenvalues[0], 2));
  EXPECT(near(heat_variances(basis.eigenvalues, 1)[0], std::exp(-3)));
  EXPECT(near(matern_variances(basis.eigenvalues, 2, 1)[0], 1.0 / 7));
  EXPECT(basis_memory(1000, 4000, 10) > 8e4);
}

Vector first_column_shares(DesignContext& context) {
  return context.problem().candidates.rows->col(0).cwiseAbs();
}

void use_methods(const Problem& problem) {
  const SearchOptions options{.seed = 2, .effort = 0.1};
  DesignContext context(problem, options, design_of(problem, {}));
  const Relaxation& relaxation = context.relaxation();
  EXPECT(relaxation.readings.size() == relaxation.appeal.size());
  EXPECT(near(relaxation.cost, relaxation.bound) && context.relaxation_efficiency() > 0.99);
  EXPECT(context.options().seed == 2 && context.given().total_readings() == 0);
  EXPECT(one_pass_bound(problem) <= solve_relaxation(problem).bound);
  const SearchResult searched = search_best(problem, relaxation, options);
  EXPECT(searched.feasible && searched.bound <= exact_cost(problem, searched.design) * 1.001);
  context.record_bound(searched.bound);
  EXPECT(design_methods().size() >= 8 && find_method("none") == nullptr);
  for (const char* name : {"uniform", "coherence", "bayes_coherence", "relaxation",
                           "bayes_relaxation", "bayes_greedy", "best"}) {
    const Method& method = *find_method(name);
    const Proposal proposal = propose(method, context);
    EXPECT(method.name == name && (method.shares == nullptr) != (method.choose == nullptr));
    EXPECT(proposal.expected.has_value() == (method.shares != nullptr));
    EXPECT(exact_cost(problem, proposal.design.value()) >= context.bound(true) * (1 - 1e-6));
  }
  EXPECT(find_method("best")->bayesian && find_method("best")->relaxes);
  const Method own{"own", false, false, first_column_shares, nullptr};
  EXPECT(propose(own, context).design.value().total_readings() == 4);
}

void use_scores(const Problem& problem, const Prior& prior, const Design& design) {
  const Score score = score_design(problem, design, problem.precision).value();
  const Cholesky factor =
      factor_posterior(problem.precision, *design.nodes.rows, Vector::Constant(4, 100)).value();
  EXPECT(factor.inverse().isApprox(score.covariance) && factor.lower().rows() == 4);
  EXPECT(factor.solve(Matrix::Identity(4, 4)).isApprox(score.covariance));
  EXPECT(near(factor.log_determinant(), score.logdet) && near(score.error, score.weighted_error));
  EXPECT(score.cost(Criterion::A) == score.weighted_error);
  EXPECT(score.cost(Criterion::D) == -score.logdet);
  EXPECT(efficiency(problem, 2, 1) == 0.5 && kOptimalityGap == 1e-6);
  const auto indices = locate(problem.candidates, design);
  EXPECT(near(problem.comm.sum(node_variances(prior, design, indices, score.covariance).sum()),
              score.error));
  const Advice advice = advise(problem, design, 2);
  const Advice::Addition next = advice.additions.at(1);
  EXPECT(advice.losses.size() == 4 && next.gain > 0 && next.cost == 1);
  EXPECT(design.nodes.find(next.position) == -1 && next.coordinates[0] > 0);
  const Discs discs = gershgorin_discs(problem.comm, *prior.factor, Vector::Ones(4),
                                       Vector::Ones(prior.nodes()), 40 <= kExactDiscLimit);
  EXPECT(near(problem.comm.sum(discs.centres.sum()), 4));
  EXPECT(discs.radii.isApprox(absolute_row_sums(problem.comm, *prior.factor)));
}

void use_design(const Graph& graph, const Prior& prior) {
  const Site site{0, 0, {}, 1, 1, 2, 1, 0.5, 0, 0, -1, false};
  const auto [weight, exposure, leftover] = site.effect_of_arrived(1);
  const Effect change = site.effect(1) - site.lossy_effect(0);
  EXPECT(weight == 0.5 && exposure == 0.5 && leftover == 1);
  EXPECT(change.weight == 0.25 && change.exposure == -0.75 && change.leftover == -0.5);

  const Loads loads{[](Index) { return std::vector<Loads::Use>{{0, 0.1}}; }};
  const Limits limits{4, false, 1, 0, Space::plane, 0, 0, kNoLimit, loads};
  EXPECT(limits.spendable() >= 4 && limits.squared_clearance() == 0);
  Problem problem = pose_problem(graph.nodes.comm(), prior, default_sites(graph.nodes, 0.01),
                                 Criterion::A, limits);
  EXPECT(problem.emphasis.isIdentity() && problem.leftover + problem.plain_leftover == 0);
  EXPECT(problem.nodes == 40 && problem.cheapest_in_region.empty());
  EXPECT(problem.existing.cost() == 0);
  use_methods(problem);
  DesignContext context(problem, {});
  const Design design = propose(*find_method("best"), context).design.value();
  EXPECT(design_of_counts(problem, new_readings(problem, design)).readings == design.readings);
  EXPECT(check_design(problem, design).empty());
  use_scores(problem, prior, design);

  problem.limits.budget = 3;
  problem.criterion = Criterion::D;
  apply_limits(problem);
  const Violation violation = check_design(problem, design).at(0);
  EXPECT(violation.limit == "budget" && !violation.what.empty() && violation.positions.empty());
  const Candidates firsts = problem.candidates.gather(problem.comm, {0});
  EXPECT(narrowed(problem, {0}).candidates.size() == firsts.size());
  EXPECT(exact_cost(problem, design_of(problem, {Pick{0, 1}})) < kInfinity);
}

/// One coefficient of variance 1, read with precision 1, and half kept over a step.
void use_filter() {
  const Prior prior{std::make_shared<RowMatrix>(RowMatrix::Ones(1, 1)),
                    Vector::Ones(1),
                    Vector::Zero(1),
                    Vector::Zero(1),
                    Vector::Zero(1),
                    RowMatrix(1, 0),
                    0,
                    Dynamics{Vector::Constant(1, 0.5), {}, 1},
                    1};
  EXPECT(prior.dynamics.remembers() && !prior.is_flat() && prior.coherence_weights()[0] == 1);
  EXPECT(prior.mean_at(0)[0] == 0 && expected_energy({}, prior) == harmonics(0, 1, 2)[1]);
  KalmanFilter filter(prior);
  const Index version = filter.version();
  EXPECT(filter.observe(Observations{{0}, {1}, {2}}) && filter.version() != version);
  EXPECT(near(filter.mean()[0], 1) && near(filter.covariance()(0, 0), 0.5));
  filter.advance(1);
  EXPECT(near(filter.mean()[0], 0.5));
  filter.reset();
  const Sensors sensors{gather_prior({}, prior, {0}), Vector::Ones(1), {0}};
  Reconstructor reconstructor(prior, sensors);
  EXPECT(reconstructor.step(0, Vector::Constant(1, 2)) && near(reconstructor.estimates()[0], 1));
  EXPECT(near(reconstructor.deviations()[0], std::sqrt(0.5)));
}

void use_learning(const Graph& graph) {
  History history{{}, RowMatrix(30, 40)};
  for (Index t = 0; t < 30; ++t) {
    history.times.push_back(static_cast<double>(t));
    for (Index i = 0; i < 40; ++i) history.values(t, i) = std::sin(t * t + 0.1 * i * (t % 3));
  }
  const Learned learned = learn_prior(graph, find_components(graph), history,
                                      LearningOptions{TimeKind::label, 3, nullptr});
  const Recipe recipe = learned.recipe;
  const Recipe own{Shrinkage{0.1, 0.2}, Seasons{7, 2, 0}, Memory{0.85, 300}};
  EXPECT(recipe.shrinkage.graph + recipe.shrinkage.kernel > 0 && recipe.seasons == Seasons{});
  EXPECT(own.seasons.period + own.seasons.ridge == 7 && own.seasons.harmonics == 2);
  EXPECT(own.memory.strength == 0.85 && own.memory.ridge == 300);
  EXPECT(learned.stations == 40 && learned.folds.size() == 5 && kLeastReadings == 3);
  const Fold& fold = learned.folds[0];
  const Communicator& world = graph.nodes.comm();
  const std::vector<Index> indices{world.is_root() ? 0 : -1};
  const Sensors sensors{gather_prior(world, fold.prior, indices), Vector::Zero(1), indices};
  const Vector noise = Vector::Zero(fold.prior.nodes());
  std::vector<double> misses;
  const ReplayOptions options{&noise, [](Index, Vector&) {}, [](Index, const Vector&) {}, &misses};
  ReplayScore score = replay(world, fold.prior, sensors, fold.held_out, options);
  EXPECT(score.rows == 6 && score.undetermined_rows == 0 && score.cells == 240);
  EXPECT(score.unread_cells == world.sum(static_cast<double>(misses.size())) && score.covered > 0);
  score.add(replay(world, learned.prior, sensors, own_columns(graph.nodes, history)));
  EXPECT(score.rows == 36 && near(square(score.rmse()) * score.cells, score.squares));
}

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
  reuse_freed_memory();
  const Environment environment;
  const Communicator& world = environment.world();
  use_base();
  use_ranks(world);
  use_spectrum(world);
  const Nodes nodes = partition_along_curve(generate_points(world, Pattern::uniform, 40, 2, 1));
  const Connection rule{.neighbors = 5, .radius = 0};
  EXPECT(count_of(find_neighbors(nodes, rule)) == 5 * nodes.owned());
  EXPECT(estimate_neighbor_count(nodes, rule) == 200 && nodes.sequence(0) == nodes.layout.begin());
  const Graph graph = connect_points(nodes, rule, std::nullopt);
  const Basis basis =
      band_basis(graph, find_components(graph), Laplacian::combinatorial, lowest_band(4));
  use_design(graph, spectral_prior(basis, Vector::Zero(4), Vector::Ones(4)));
  use_filter();
  use_learning(graph);
  if (failures > 0) environment.abort(1);
}
