#include <catch2/catch.hpp>
#include <set>

#include "vantage/core/design/advice.hpp"
#include "vantage/core/design/bounds/spectral_bound.hpp"
#include "vantage/core/design/checker.hpp"
#include "vantage/core/design/constraints/conflict.hpp"
#include "vantage/core/design/discs.hpp"
#include "vantage/core/design/methods.hpp"
#include "vantage/core/design/methods/rounding.hpp"
#include "vantage/core/design/methods/target.hpp"
#include "vantage/core/design/objective/packet_loss.hpp"
#include "vantage/core/design/score.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

/// Tries every design, judging the limits straight from their definitions.
class Exhaustive {
 public:
  explicit Exhaustive(const WholeProblem& whole) : whole_(whole) {
    for (const Site& site : whole.sites) readings_.push_back(site.existing);
    extend(0, whole.limits.budget);
  }
  double best() const { return best_; }

 private:
  bool keeps_regions_and_spacing() const {
    const Limits& limits = whole_.limits;
    std::vector<Index> counts(limits.regions, 0);
    for (const Site& a : whole_.sites) {
      if (readings_[a.position] == 0) continue;
      if (a.region >= 0) ++counts[a.region];
      for (const Site& b : whole_.sites) {
        if (&a != &b && readings_[b.position] > 0 && a.existing == 0 &&
            squared_distance(a.coordinates, b.coordinates) < square(limits.spacing))
          return false;
      }
    }
    return std::ranges::all_of(counts, [&](Index count) {
      return count >= limits.least_per_region && count <= limits.most_per_region;
    });
  }
  void extend(std::size_t first, double left) {
    if ((whole_.limits.priced || left == 0) && keeps_regions_and_spacing())
      best_ = std::min(best_, whole_.cost(readings_));
    for (std::size_t i = first; i < readings_.size(); ++i) {
      const Site& site = whole_.sites[i];
      if (site.forbidden || site.cost > left || readings_[i] >= whole_.limits.repeats) continue;
      ++readings_[i];
      extend(i, left - site.cost);
      --readings_[i];
    }
  }

  const WholeProblem& whole_;
  std::vector<Index> readings_;
  double best_ = kInfinity;
};

WholeProblem constrained_problem(std::uint64_t seed, Index nodes, Index budget) {
  RandomStream random(seed, Purpose::search);
  const auto chance = [&](double p) { return random.uniform() < p; };
  const Index width = 2 + random.below(5);
  WholeProblem whole(random, nodes, width, chance(0.3));
  Limits& limits = whole.limits;
  whole.criterion = chance(0.5) ? Criterion::A : Criterion::D;
  limits.priced = chance(0.4);
  limits.budget = static_cast<double>(budget) + (limits.priced ? random.uniform() : 0);
  limits.repeats = chance(0.3) ? kNoLimit : 1 + random.below(2);
  limits.spacing = chance(0.4) ? 0.1 + 0.35 * random.uniform() : 0;
  if (chance(0.4)) {
    limits.regions = 2 + random.below(2);
    limits.least_per_region = random.below(2);
    limits.most_per_region = 1 + random.below(3);
  }
  const std::array features{chance(0.4), chance(0.4), chance(0.4), chance(0.4)};
  for (Site& site : whole.sites) {
    if (limits.priced) site.cost = 0.8 + 1.7 * random.uniform();
    if (limits.regions > 0) site.region = static_cast<Local>(random.below(limits.regions));
    site.forbidden = features[0] && chance(0.25);
    site.existing = features[1] && chance(0.12) ? 1 : 0;
    if (features[2]) site.noise *= std::exp(random.normal());
    if (features[3]) site.target = chance(0.3) ? 0 : 3 * random.uniform();
  }
  return whole;
}

void check_proven_best(const WholeProblem& whole) {
  const double optimum = Exhaustive(whole).best();
  const Problem problem = whole.posed(world());
  DesignContext context(problem, {});
  const auto design = propose(*find_method("best"), context).design;
  CHECK(design.has_value() == std::isfinite(optimum));
  if (!design) return;
  CHECK(check_design(problem, *design).empty());
  const double cost = exact_cost(problem, *design);
  CHECK(cost == Approx(whole.cost(whole.readings_of(*design))).epsilon(1e-8).margin(1e-9));
  CHECK(cost == Approx(optimum).epsilon(1e-6).margin(2e-6));
  CHECK(efficiency(problem, cost, context.bound(true)) >= 1 - kOptimalityGap);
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
    whole.limits.most_per_region = 5;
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

TEST_CASE("the checker names each limit that a design breaks") {
  RandomStream random(1, Purpose::search);
  WholeProblem whole(random, 6, 2, false);
  whole.limits = {2,
                  false,
                  1,
                  2,
                  Space::plane,
                  2,
                  1,
                  1,
                  {[](Index) { return std::vector<Loads::Use>{{0, 0.5}}; }}};
  for (Site& site : whole.sites) site.region = site.position < 4 ? 0 : 1;
  whole.sites[0].forbidden = true;
  const Problem problem = whole.posed({});
  std::set<std::string> broken;
  for (const auto& violation : check_design(problem, design_of(problem, {{0, 1}, {1, 2}})))
    broken.insert(violation.limit);
  CHECK(broken == std::set<std::string>{"budget", "forbidden", "lifetime", "regions.max",
                                        "regions.min", "repeats", "spacing"});
}

TEST_CASE("a conflict names only the limits that take part in it") {
  RandomStream random(1, Purpose::search);
  WholeProblem whole(random, 12, 3, false);
  whole.limits = {3, false, 1, 2, Space::plane, 0, 0, kNoLimit, {}};
  whole.sites[0].forbidden = true;
  CHECK(conflicting_limits(whole.posed(world()), {}) ==
        std::vector<std::string>{"budget", "repeats", "spacing"});
}

TEST_CASE(
    "rounding gives floors or ceilings that sum to the budget, without bias, at any number of "
    "ranks") {
  constexpr Index kDraws = 1500;
  RandomStream random(2, Purpose::search);
  WholeProblem whole(random, 2500, 2, false);
  whole.limits.budget = 900;
  whole.limits.repeats = 3;
  const auto expected_of = [](const Problem& problem) {
    return capped_readings(problem, problem.candidates.rows->col(0).array().pow(4));
  };
  const Problem problem = whole.posed(world());
  const Vector expected = expected_of(problem);
  const Rounding rounding(problem, expected);
  Vector sums = Vector::Zero(expected.size());
  for (Index draw = 0; draw < kDraws; ++draw) {
    Vector counts = Vector::Zero(expected.size());
    for (const Pick& pick : rounding.draw(7, draw))
      counts[pick.index] += static_cast<double>(pick.readings);
    CHECK((world().sum(counts.sum()) == 900 && (counts - expected).cwiseAbs().maxCoeff() < 1 &&
           counts.maxCoeff() <= 3));
    sums += counts;
  }
  const Eigen::ArrayXd fractions = expected.array() - expected.array().floor();
  CHECK(((sums - kDraws * expected).array().abs() <=
         3 + 5 * (kDraws * fractions * (1 - fractions)).sqrt())
            .all());
  const Problem alone = whole.posed({});
  CHECK(whole.readings_of(design_of(problem, rounding.draw(7, 0))) ==
        whole.readings_of(design_of(alone, Rounding(alone, expected_of(alone)).draw(7, 0))));
}

TEST_CASE("exact radii equal the dense matrix's row sums, and the bounds lie above them") {
  for (const Index nodes : {2, 61, 1500}) {
    RandomStream random(3, Purpose::search);
    const WholeProblem whole(random, nodes, std::min<Index>(nodes, 11), false);
    const Vector readings = random_matrix(random, nodes, 1).cwiseMax(0);
    const Matrix half = readings.cwiseSqrt().asDiagonal() * *whole.prior.factor *
                        whole.prior.variance.cwiseSqrt().asDiagonal();
    const Matrix gram = half * half.transpose();
    const auto layout = Layout::even(world(), nodes);
    const auto mine = [&](const Vector& all) {
      return Vector(all.segment(layout.begin(), layout.owned()));
    };
    const Vector radii = mine(gram.cwiseAbs().rowwise().sum() - gram.diagonal());
    const auto discs = [&](bool exact) {
      return gershgorin_discs(world(), *whole.posed(world()).candidates.rows, whole.prior.variance,
                              mine(readings), exact);
    };
    CHECK((discs(true).centres - mine(gram.diagonal())).norm() < 1e-12);
    CHECK((discs(true).radii - radii).norm() < 1e-10);
    CHECK((discs(false).radii.array() >= radii.array() - 1e-12).all());
  }
}

TEST_CASE("losses and next sites are the changes in the textbook error") {
  RandomStream random(4, Purpose::search);
  WholeProblem whole(random, 15, 4, true);
  whole.limits.budget = 4;
  const Problem problem = whole.posed(world());
  DesignContext context(problem, {});
  const Design design = propose(*find_method("best"), context).design.value();
  const Advice advice = advise(problem, design, 1);
  const auto readings = whole.readings_of(design);
  double best_gain = 0;
  for (Index i = 0; i < 15; ++i) {
    auto changed = readings;
    changed[i] = readings[i] > 0 ? 0 : 1;
    const double change = whole.cost(changed) - whole.cost(readings);
    if (readings[i] > 0) CHECK(advice.losses[design.nodes.find(i)] == Approx(change));
    best_gain = std::max(best_gain, -change);
  }
  CHECK(advice.additions.front().gain == Approx(best_gain));
}

TEST_CASE("the smallest or cheapest design for an error is the one that exhaustive search needs") {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    RandomStream random(seed, Purpose::search);
    WholeProblem whole(random, 10, 4, false);
    whole.limits.repeats = 1;
    whole.limits.priced = seed % 2 == 1;
    for (Site& site : whole.sites) site.cost = whole.limits.priced ? 1 + random.uniform() : 1;
    whole.limits.budget = 4;
    const double goal = 1.001 * Exhaustive(whole).best();
    const auto search = smallest_budget(whole.posed(world()), goal, [](const Problem& problem) {
      DesignContext context(problem, {});
      return propose(*find_method("best"), context).design;
    });
    CHECK(whole.cost(whole.readings_of(search.design.value())) <= goal);
    whole.limits.budget = search.design.value().cost() - (whole.limits.priced ? 1e-4 : 1);
    CHECK(Exhaustive(whole).best() > goal);
    CHECK(least_error(whole.posed(world())) == Approx(whole.cost(std::vector<Index>(10, 1))));
  }
}

TEST_CASE(
    "the expected cost under loss is the sum over all patterns, and the lossy bound lies below "
    "it") {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    RandomStream random(seed, Purpose::search);
    WholeProblem whole(random, 8, 3, seed % 2 == 1);
    whole.limits.budget = 4;
    for (Site& site : whole.sites) site.delivery = random.uniform();
    const Problem problem = whole.posed(world());
    const auto relaxation = solve_relaxation(problem);
    const Design design = search_under_loss(problem, relaxation, {}).design;
    std::vector<Index> packets;
    for (Index k = 0; k < design.nodes.size(); ++k)
      packets.insert(packets.end(), design.readings[k], design.nodes.sites[k].position);
    double sum = 0;
    for (unsigned pattern = 0; pattern < 16; ++pattern) {
      std::vector<Index> arrived(8, 0);
      double chance = 1;
      for (unsigned p = 0; p < 4; ++p) {
        const bool through = (pattern >> p & 1U) != 0;
        arrived[packets[p]] += through ? 1 : 0;
        chance *= through ? whole.sites[packets[p]].delivery : 1 - whole.sites[packets[p]].delivery;
      }
      sum += chance * whole.cost(arrived);
    }
    CHECK(expected_cost(problem, design, 1).cost == Approx(sum));
    CHECK(std::max(relaxation.bound, spectral_bound(problem)) <= sum);
  }
}

}  // namespace vantage
