#include <catch2/catch.hpp>

#include "vantage/core/design/bounds/spectral_bound.hpp"
#include "vantage/core/design/methods.hpp"
#include "vantage/core/design/objective/packet_loss.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/design/problem/checker.hpp"
#include "vantage/core/design/score.hpp"
#include "vantage/core/design/search/branch_and_bound.hpp"
#include "vantage/core/design/search/enumeration.hpp"
#include "vantage/core/design/search/loss_search.hpp"
#include "vantage/core/design/search/target.hpp"
#include "vantage/tests/support/exhaustive.hpp"

namespace vantage {

namespace {

std::optional<Design> best_design(const Problem& problem) {
  DesignContext context(problem, {});
  return propose(*find_method("best"), context).design;
}

/// The textbook objective, averaged over which of a design's readings arrive.
double mean_over_losses(const WholeProblem& whole, const std::vector<Index>& readings) {
  std::vector<Index> packets;
  for (Index i = 0; i < count_of(readings); ++i) packets.insert(packets.end(), readings[i], i);
  double sum = 0;
  for (unsigned pattern = 0; pattern < 1U << packets.size(); ++pattern) {
    std::vector<Index> arrived(readings.size(), 0);
    double chance = 1;
    for (unsigned p = 0; p < packets.size(); ++p) {
      const bool through = (pattern >> p & 1U) != 0;
      arrived[packets[p]] += through ? 1 : 0;
      chance *= through ? whole.sites[packets[p]].delivery : 1 - whole.sites[packets[p]].delivery;
    }
    sum += chance * whole.objective(arrived);
  }
  return sum;
}

void check_proven_best(const WholeProblem& whole) {
  const double optimum = exhaustive_optimum(whole);
  const Problem problem = whole.posed(world());
  DesignContext context(problem, {});
  const auto design = propose(*find_method("best"), context).design;
  CHECK(design.has_value() == std::isfinite(optimum));
  if (!design) return;
  CHECK(check_design(problem, *design).empty());
  const double objective = exact_cost(problem, *design);
  CHECK(objective ==
        Approx(whole.objective(whole.readings_of(*design))).epsilon(1e-8).margin(1e-9));
  CHECK(objective == Approx(optimum).epsilon(1e-6).margin(2e-6));
  CHECK(efficiency(problem, objective, context.bound(true)) >= 1 - kOptimalityGap);
  for (const double bound : {context.bound(true), context.relaxation().bound,
                             one_pass_bound(problem), spectral_bound(problem)}) {
    CHECK(bound <= optimum + 2e-7 * (1 + std::abs(optimum)));
  }
}

}  // namespace

TEST_CASE(
    "best equals exhaustive search under any mix of constraints, and no bound passes the optimum") {
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    check_proven_best(constrained_problem(seed, 7 + static_cast<Index>(seed % 6),
                                          1 + static_cast<Index>(seed % 5)));
  }
}

TEST_CASE("so it does under criterion E, also where the prior's variances are equal") {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    WholeProblem whole = constrained_problem(seed, 7 + static_cast<Index>(seed % 6),
                                             1 + static_cast<Index>(seed % 5));
    whole.criterion = Criterion::E;
    if (seed % 4 == 0) whole.prior.variance.setOnes();
    check_proven_best(whole);
  }
}

TEST_CASE(
    "the relaxation of criterion E ends, with a true bound, where no design determines a flat "
    "prior") {
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    RandomStream random(seed, Purpose::search);
    WholeProblem whole(random, 6, 3 + random.below(2), false);
    whole.prior = flattened(whole.prior);
    whole.criterion = Criterion::E;
    whole.limits = {.budget = 1, .priced = true, .repeats = 2, .loads = {}};
    for (Site& site : whole.sites) site.cost = site.position <= random.below(3) ? 1 : 3;
    const Relaxation relaxation = solve_relaxation(whole.posed({}));
    CHECK(relaxation.bound <= relaxation.objective + 1e-6);
  }
}

TEST_CASE("the relaxation of criterion E evens out the eigenvalues of orthogonal sites") {
  // Site k alone informs coefficient k, so the best weights bring every precision to one level.
  RandomStream random(1, Purpose::search);
  WholeProblem whole(random, 5, 5, false);
  whole.prior.factor = std::make_shared<RowMatrix>(RowMatrix::Identity(5, 5));
  whole.prior.variance << 1, 0.5, 0.25, 0.2, 1e-60;
  for (Site& site : whole.sites) site.noise = 1;
  whole.criterion = Criterion::E;
  whole.limits.budget = 20;
  const Relaxation relaxation = solve_relaxation(whole.posed(world()));
  CHECK(std::exp(-relaxation.objective) == Approx((20 + 1 + 2 + 4 + 5) / 4.0).epsilon(1e-6));
  CHECK(std::exp(-relaxation.bound) == Approx(8).epsilon(1e-6));
}

TEST_CASE("the gains of criterion E are those of a dense eigenproblem") {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    RandomStream random(seed, Purpose::search);
    WholeProblem whole(random, 30, 12, seed % 2 == 0);
    whole.criterion = Criterion::E;
    whole.limits.budget = 5;
    const Problem problem = whole.posed({});
    IncrementalDesign design(problem, problem.existing);
    for (const Index j : {3, 7, 11, 19}) design.add(j);
    design.remove(7);
    auto readings = design.counts();
    const double before = whole.objective(readings);
    CHECK(design.standing().objective == Approx(before).margin(1e-9));
    const Vector gains = design.gains().priorities();
    for (Index j = 0; j < gains.size(); ++j) {
      ++readings[j];
      CHECK(gains[j] == Approx(before - whole.objective(readings)).margin(1e-7));
      --readings[j];
    }
  }
}

TEST_CASE("25 candidates and 6 sites are proven at the default effort") {
  for (std::uint64_t seed = 1000; seed < 1008; ++seed) {
    CAPTURE(seed);
    WholeProblem whole = constrained_problem(seed, 25, 6);
    whole.limits.repeats = 1;
    check_proven_best(whole);
  }
}

TEST_CASE("a larger search gives one design at any number of ranks, and keeps its limits") {
  for (std::uint64_t seed = 2000; seed < 2004; ++seed) {
    CAPTURE(seed);
    WholeProblem whole = constrained_problem(seed, 1500, 8);
    for (Site& site : whole.sites) site.existing = site.position == 5 ? 1 : 0;
    whole.limits.spacing /= 3;
    whole.limits.max_per_region = 5;
    const auto best_on = [&](const Communicator& comm) {
      const Problem problem = whole.posed(comm);
      const auto relaxation = solve_relaxation(problem);
      const auto result = search_best(problem, relaxation, {1, 0.05});
      CHECK(check_design(problem, result.design).empty());
      CHECK(relaxation.bound <= exact_cost(problem, result.design));
      return whole.readings_of(result.design);
    };
    CHECK(best_on(world()) == best_on({}));
  }
}

TEST_CASE("branch and bound alone branches from a greedy design to the optimum") {
  Index branched = 0;
  Index improved = 0;
  for (std::uint64_t seed = 3000; seed < 3100; ++seed) {
    CAPTURE(seed);
    WholeProblem whole = constrained_problem(seed, 32, 6);
    whole.limits.repeats = 1;
    const Problem problem = regularized(whole.posed({})).problem;
    // Enumeration is held to the textbook search on the smaller problems above.
    const Standing best = enumerate_designs(problem).standing;
    const IncrementalDesign greedy = greedy_design(problem);
    const Proof start{greedy.counts(), greedy.standing()};
    const Proof proof = branch_and_bound(world(), problem, start, 1e12);
    branched += proof.splits > 0 ? 1 : 0;
    improved += proof.splits > 0 && proof.counts != start.counts ? 1 : 0;
    CHECK((proof.standing.shortfall == 0) == (best.shortfall == 0));
    if (proof.standing.shortfall > 0) continue;
    const Design design = design_of_counts(problem, proof.counts);
    CHECK(check_design(problem, design).empty());
    CHECK(whole.objective(whole.readings_of(design)) ==
          Approx(best.objective).epsilon(1e-6).margin(2e-6));
    CHECK(proof.bound == Approx(best.objective).epsilon(2e-6).margin(2e-5));
    // A search that is cut short still has a true bound.
    CHECK(branch_and_bound(world(), problem, start, 5e6).bound <=
          best.objective + 2e-7 * (1 + std::abs(best.objective)));
  }
  CHECK(branched >= 30);
  CHECK(improved >= 10);
}

TEST_CASE("free sites, and costs that span nine decades, get the design of exhaustive search") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    WholeProblem whole = constrained_problem(seed, 10, 3);
    whole.limits.priced = true;
    whole.limits.repeats = 1 + static_cast<Index>(seed % 2);
    whole.sites[1].cost = 0;
    whole.sites[4].cost = seed % 3 == 0 ? 0 : 1e-9;
    check_proven_best(whole);
  }
}

TEST_CASE("scaling every variance, or every cost, changes no design") {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    const WholeProblem whole = constrained_problem(seed, 40, 5);
    const auto readings_with = [&](double variance, double money, const Method& method) {
      WholeProblem scaled = whole;
      scaled.prior.variance *= variance;
      scaled.prior.residual *= variance;
      if (!whole.limits.priced) money = 1;
      scaled.limits.budget *= money;
      for (Site& site : scaled.sites) {
        site.noise *= variance;
        site.cost *= money;
      }
      const Problem problem = scaled.posed(world());
      DesignContext context(problem, {1, 0.1});
      const auto design = propose(method, context).design;
      return design ? whole.readings_of(*design) : std::vector<Index>();
    };
    for (const char* name : {"bayes_greedy", "best"}) {
      CAPTURE(seed, name);
      const Method& method = *find_method(name);
      const auto plain = readings_with(1, 1, method);
      CHECK(readings_with(1e-24, 1e9, method) == plain);
      CHECK(readings_with(1e18, 1e-9, method) == plain);
    }
  }
}

TEST_CASE("the smallest or cheapest design for an error is the one that exhaustive search needs") {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    RandomStream random(seed, Purpose::search);
    WholeProblem whole(random, 10, 4, false);
    whole.limits.repeats = 1;
    whole.limits.priced = seed % 4 > 0;
    for (Site& site : whole.sites) site.cost = whole.limits.priced ? 1 + random.uniform() : 1;
    if (seed % 4 > 1) whole.sites[2].cost = seed % 4 == 2 ? 0 : 1e-8;
    whole.limits.budget = 4;
    const double goal = 1.001 * exhaustive_optimum(whole);
    const Design design =
        smallest_budget(whole.posed(world()), goal, best_design, joint_error).design.value();
    CHECK(whole.objective(whole.readings_of(design)) <= goal);
    whole.limits.budget = design.cost() - (whole.limits.priced ? 1e-4 : 1);
    CHECK(exhaustive_optimum(whole) > goal);
    CHECK(min_error(whole.posed(world()), 0) == Approx(whole.objective(std::vector<Index>(10, 1))));
  }
}

TEST_CASE("under loss the search finds the best of all designs, and its bounds lie below") {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    RandomStream random(seed, Purpose::search);
    WholeProblem whole(random, 8, 3, seed % 2 == 1);
    whole.limits.budget = 4;
    for (Site& site : whole.sites) site.delivery = random.uniform();
    double optimum = kInfinity;
    for (unsigned code = 0; code < 8 * 8 * 8 * 8; ++code) {
      const std::array at{code % 8, code / 8 % 8, code / 64 % 8, code / 512};
      if (!std::ranges::is_sorted(at)) continue;
      std::vector<Index> readings(8, 0);
      for (const unsigned i : at) ++readings[i];
      optimum = std::min(optimum, mean_over_losses(whole, readings));
    }
    const Problem problem = whole.posed(world());
    const auto relaxation = solve_relaxation(problem);
    const Design design = search_under_loss(problem, relaxation, {}).design;
    const double found = mean_over_losses(whole, whole.readings_of(design));
    CHECK(expected_score(problem, design, 1).objective == Approx(found));
    CHECK(found == Approx(optimum).epsilon(0.01));
    CHECK(std::max(relaxation.bound, spectral_bound(problem)) <= optimum);
  }
}

}  // namespace vantage
