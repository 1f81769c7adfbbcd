#include <catch2/catch.hpp>

#include "vantage/core/design/bounds/sites/site_bound.hpp"
#include "vantage/core/design/bounds/sites/site_space.hpp"
#include "vantage/core/design/bounds/spectral_bound.hpp"
#include "vantage/core/design/methods.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/design/search/branch_and_bound.hpp"
#include "vantage/core/design/search/enumeration.hpp"
#include "vantage/tests/support/exhaustive.hpp"

namespace vantage {

namespace {

/// The limits of constrained_problem on a prior like a learned one: wide, with residuals and little
/// or no noise.
WholeProblem learned_problem(std::uint64_t seed, Index nodes, Index budget,
                             std::uint64_t variable = 0) {
  WholeProblem whole = constrained_problem(seed, nodes, budget);
  RandomStream random(seed, Purpose::signal, variable);
  const Index width = nodes - random.below(nodes / 2);
  whole.prior = WholeProblem(random, nodes, width, true).prior;
  for (Index k = 0; k < width; ++k) whole.prior.variance[k] *= 30 / static_cast<double>(1 + k);
  whole.prior.residual *= seed % 3 == 0 ? 1e-3 : 0.2;
  whole.criterion = Criterion::A;
  if (seed % 2 == 0) whole.limits.repeats = 1;
  for (Site& site : whole.sites) site.noise *= seed % 2 == 0 ? 0 : 0.1;
  return whole;
}

/// Holds a bound, and what it says of each site, against a design's objective.
void check_below(const SiteBound& found, const std::vector<Index>& counts, double objective) {
  double bound = found.bound;
  for (Index j = 0; j < found.reduced_gains.size(); ++j)
    bound += std::max(0.0, counts[j] > 0 ? -found.reduced_gains[j] : found.reduced_gains[j]);
  CHECK(bound <= objective + 2e-7 * (1 + std::abs(objective)));
}

}  // namespace

TEST_CASE("the space of the sites gives the textbook error of any set") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    const WholeProblem whole = learned_problem(seed, 12, 4);
    const Problem problem = whole.posed({});
    auto indices = informative_sites(problem);
    indices.resize(std::min<std::size_t>(indices.size(), 3));
    if (indices.empty()) continue;
    auto readings = whole.readings_of(problem.existing);
    for (const Index i : indices)
      readings[problem.candidates.sites[i].position] += problem.candidates.sites[i].cap;
    const SiteSpace space = site_space(problem, 0, indices).value();
    CHECK(space.error - Cholesky::of(space.covariance).value().solve(space.influence).trace() ==
          Approx(whole.objective(readings)).epsilon(1e-7));
  }
}

TEST_CASE("the largest nugget of equally correlated sites is their independent part") {
  const Vector scales = Vector::LinSpaced(20, 1, 50);
  const Matrix correlation = 0.7 * Matrix::Ones(20, 20) + 0.3 * Matrix::Identity(20, 20);
  const Vector fractions = largest_nugget(scales.asDiagonal() * correlation * scales.asDiagonal())
                               .value()
                               .cwiseQuotient(scales.cwiseAbs2());
  CHECK(fractions.maxCoeff() < 0.3);
  CHECK(fractions.minCoeff() > 0.29);
  CHECK(!largest_nugget(Matrix::Ones(3, 3)));
}

TEST_CASE(
    "under any mix of constraints no bound on the sites passes exhaustive search, and each often "
    "beats the other bounds") {
  const SiteRelaxation& relaxation = *GENERATE(&kVirtualNoise, &kFactorization, &kLinx);
  Index tighter = 0;
  for (std::uint64_t seed = world().rank(); seed < 400; seed += world().size()) {
    CAPTURE(relaxation.name, seed);
    WholeProblem whole =
        learned_problem(seed, 10 + static_cast<Index>(seed % 5), 2 + static_cast<Index>(seed % 3));
    whole.criterion = relaxation.criterion;
    const double optimum = exhaustive_optimum(whole);
    if (!std::isfinite(optimum)) continue;
    const Problem problem = whole.posed({});
    const std::array bounds{site_bound(problem, relaxation).bound, spectral_bound(problem),
                            solve_relaxation(problem).bound};
    for (const double bound : bounds) CHECK(bound <= optimum + 1e-8 * std::abs(optimum) + 1e-12);
    tighter +=
        bounds[0] > std::max(bounds[1], bounds[2]) + 0.05 * objective_of(problem).magnitude(optimum)
            ? 1
            : 0;
  }
  CHECK(world().sum(tighter) > 100);
}

TEST_CASE(
    "among many candidates the factorization bound is near the best pair, and never past it") {
  for (std::uint64_t seed = world().rank(); seed < 12; seed += world().size()) {
    CAPTURE(seed);
    RandomStream random(seed, Purpose::search);
    WholeProblem whole(random, 260, 40, true);
    whole.prior.variance.tail(2) *= 1000;
    whole.sites[5].existing = static_cast<Index>(seed % 2);
    whole.criterion = Criterion::D;
    whole.limits = {.budget = 2, .repeats = 1, .loads = {}};
    const Problem problem = whole.posed({});
    const Enumerated best = enumerate_designs(problem);
    const SiteBound found = site_bound(problem, kFactorization);
    check_below(found, best.counts,
                whole.objective(whole.readings_of(design_of_counts(problem, best.counts))));
    CHECK(found.bound > best.standing.objective - 0.5);
  }
}

TEST_CASE("of independent sites both bounds on the entropy are the best sites' own") {
  RandomStream random(1, Purpose::search);
  WholeProblem whole(random, 12, 12, false);
  whole.prior.factor = std::make_shared<RowMatrix>(RowMatrix::Identity(12, 12));
  whole.prior.variance =
      Vector::LinSpaced(12, 0, 11).unaryExpr([](double k) { return std::pow(3, k); });
  for (Site& site : whole.sites) site.noise = 1;
  whole.criterion = Criterion::D;
  whole.limits = {.budget = 4, .repeats = 1, .loads = {}};
  const double optimum =
      whole.prior.variance.array().log().sum() - whole.prior.variance.tail(4).array().log1p().sum();
  for (const SiteRelaxation* relaxation : {&kFactorization, &kLinx})
    CHECK(site_bound(whole.posed({}), *relaxation).bound == Approx(optimum).margin(2e-3));
}

TEST_CASE(
    "for two variables the bound lies below the best joint design, and is the same at any number "
    "of "
    "ranks") {
  constexpr Index kNodes = 11;
  Index tighter = 0;
  for (std::uint64_t seed = 0; seed < 40; seed += 2) {
    CAPTURE(seed);
    std::vector variables{learned_problem(seed, kNodes, 3), learned_problem(seed, kNodes, 3, 1)};
    for (WholeProblem& variable : variables) {
      variable.limits = {.budget = 3, .repeats = 1, .loads = {}};
      for (Site& site : variable.sites)
        site = {.position = site.position,
                .sequence = site.sequence,
                .noise = 0,
                .target = site.target};
    }
    const double optimum = exhaustive_joint_optimum(variables, {0.3, 2});
    const auto bound_on = [&](const Communicator& comm) {
      const Problem problem = posed_together(comm, variables, {0.3, 2}, {1, 1});
      return DesignContext(problem, {}).bound(true);
    };
    const double bound = bound_on(world());
    CHECK(bound <= optimum * (1 + 1e-8));
    tighter += bound > 1.02 * (0.3 * spectral_bound(variables[0].posed({})) +
                               2 * spectral_bound(variables[1].posed({})))
                   ? 1
                   : 0;
    CHECK(bound == Approx(bound_on({})).epsilon(1e-6));
    // One variable twice over has the sum of the weights times its own bound.
    const Problem one = variables[0].posed({});
    CHECK(site_bound(posed_together({}, {variables[0], variables[0]}, {0.3, 2}, {1, 1}),
                     kVirtualNoise, {0.1})
              .bound == Approx(2.3 * site_bound(one, kVirtualNoise, {0.1}).bound).epsilon(1e-6));
  }
  CHECK(tighter >= 5);
}

TEST_CASE("branching on the virtual noise raises it, and stays below the optimum") {
  Index raised = 0;
  for (std::uint64_t seed = 500; seed < 530; seed += 2) {
    CAPTURE(seed);
    const Problem problem = learned_problem(seed, 26, 7).posed({});
    const Standing best = enumerate_designs(problem).standing;
    const IncrementalDesign greedy = greedy_design(problem);
    if (greedy.standing().shortfall > 0) continue;
    const Proof proof =
        branch_and_bound(world(), problem, {greedy.counts(), greedy.standing()}, 5e8, 0.1);
    CHECK(proof.bound <= best.objective * (1 + 2e-7));
    raised +=
        proof.splits > 0 && proof.bound > 1.005 * site_bound(problem, kVirtualNoise, {0.1}).bound
            ? 1
            : 0;
  }
  CHECK(raised >= 4);
}

TEST_CASE(
    "on problems that are large enough to branch, every bound alone stays below the optimum") {
  Index branched = 0;
  for (std::uint64_t seed = 4000 + world().rank(); seed < 4420; seed += world().size()) {
    CAPTURE(seed);
    const auto criterion = static_cast<Criterion>(seed % 7 / 3);
    const bool wide = criterion != Criterion::E && seed % 5 > 0;
    WholeProblem whole = wide ? learned_problem(seed, 22, 6) : constrained_problem(seed, 24, 5);
    whole.criterion = criterion;
    whole.limits.repeats = 1;
    whole.limits.spacing /= 2;
    if (whole.limits.priced) whole.limits.budget *= 1.4;
    const Problem problem = regularized(whole.posed({})).problem;
    // Enumeration is held to the textbook search on smaller problems.
    const Enumerated best = enumerate_designs(problem);
    if (best.counts.empty()) continue;
    const double optimum =
        whole.objective(whole.readings_of(design_of_counts(problem, best.counts)));
    for (const SiteRelaxation* relaxation : site_relaxations(problem, 0.1))
      check_below(site_bound(problem, *relaxation, {0.1}), best.counts, optimum);
    const IncrementalDesign greedy = greedy_design(problem);
    const Proof proof =
        branch_and_bound({}, problem, {greedy.counts(), greedy.standing()}, 1.5e8, 0.1);
    for (const double bound : {solve_relaxation(problem).bound, one_pass_bound(problem),
                               spectral_bound(problem), proof.bound})
      check_below({bound}, best.counts, optimum);
    branched += proof.splits > 0 ? 1 : 0;
  }
  CHECK(world().sum(branched) >= 250);
}

}  // namespace vantage
