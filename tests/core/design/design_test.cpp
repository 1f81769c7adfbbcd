#include <catch2/catch.hpp>
#include <set>

#include "vantage/core/design/advice.hpp"
#include "vantage/core/design/discs.hpp"
#include "vantage/core/design/methods.hpp"
#include "vantage/core/design/problem/checker.hpp"
#include "vantage/core/design/score.hpp"
#include "vantage/core/design/search/conflict.hpp"
#include "vantage/core/design/search/rounding.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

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
  CHECK(find_conflict(whole.posed(world()), {}).value().limits ==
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
    return capped_readings(problem, problem.candidates.rows(0).col(0).array().pow(4));
  };
  const Problem problem = whole.posed(world());
  const Vector expected = expected_of(problem);
  const auto rule = GENERATE(RoundingRule::random, RoundingRule::spread);
  const auto rounding = Rounding::of(problem, expected, rule);
  Vector sums = Vector::Zero(expected.size());
  for (Index draw = 0; draw < kDraws; ++draw) {
    Vector counts = Vector::Zero(expected.size());
    for (const Pick& pick : rounding->draw(7, draw))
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
  CHECK(whole.readings_of(design_of(problem, rounding->draw(7, 0))) ==
        whole.readings_of(
            design_of(alone, Rounding::of(alone, expected_of(alone), rule)->draw(7, 0))));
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
      return gershgorin_discs(world(), whole.posed(world()).candidates.rows(0),
                              whole.prior.variance, mine(readings), exact);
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
  const Advice advice = Advisor(problem, problem).advise(design, 1);
  const auto readings = whole.readings_of(design);
  double best_gain = 0;
  for (Index i = 0; i < 15; ++i) {
    auto changed = readings;
    changed[i] = readings[i] > 0 ? 0 : 1;
    const double change = whole.objective(changed) - whole.objective(readings);
    if (readings[i] > 0) CHECK(advice.losses[design.nodes.find(i)] == Approx(change));
    best_gain = std::max(best_gain, -change);
  }
  CHECK(advice.additions.front().gain == Approx(best_gain));
}

TEST_CASE("a false bound shows as an efficiency above 1") {
  RandomStream random(5, Purpose::search);
  const Problem problem = WholeProblem(random, 6, 2, false).posed(world());
  CHECK(efficiency(problem, 2, 3) == Approx(1.5));
  CHECK(efficiency(with_criterion(problem, Criterion::D), -1, 1) == Approx(std::exp(1)));
}

}  // namespace vantage
