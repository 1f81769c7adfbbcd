#include <catch2/catch.hpp>

#include "vantage/core/design/advice.hpp"
#include "vantage/core/design/methods.hpp"
#include "vantage/core/design/score.hpp"
#include "vantage/tests/support/exhaustive.hpp"

namespace vantage {

namespace {

constexpr Index kSharedSites = 10;

/// Two priors of different widths on the same sites, three of which are to be read once.
std::vector<WholeProblem> two_variables(std::uint64_t seed, Criterion criterion) {
  RandomStream random(seed, Purpose::signal);
  WholeProblem first(random, kSharedSites, 4, true);
  first.criterion = criterion;
  first.limits.budget = 3;
  first.limits.repeats = 1;
  for (Site& site : first.sites) site.noise = 0;
  WholeProblem second = first;
  second.prior = WholeProblem(random, kSharedSites, 7, true).prior;
  return {first, second};
}

Design first_three_sites(const Problem& problem) {
  std::vector<Index> counts;
  counts.reserve(problem.candidates.size());
  for (const Site& site : problem.candidates.sites) counts.push_back(site.position < 3 ? 1 : 0);
  return design_of_counts(problem, counts);
}

}  // namespace

TEST_CASE("best finds and proves the optimum of two variables under their objective weights") {
  for (std::uint64_t seed = 0; seed < 9; ++seed) {
    CAPTURE(seed);
    const auto variables = two_variables(seed, static_cast<Criterion>(seed % 3));
    const double optimum = exhaustive_joint_optimum(variables, {0.3, 2});
    const Problem problem = posed_together(world(), variables, {0.3, 2}, {5, 0.01});
    DesignContext context(problem, {});
    const Design design = propose(*find_method("best"), context).design.value();
    CHECK(exact_cost(problem, design) == Approx(optimum).epsilon(1e-6));
    CHECK(context.bound(true) == Approx(optimum).epsilon(1e-6));
  }
}

TEST_CASE("the joint error takes the error weights, and common noise changes one variable's") {
  auto variables = two_variables(1, Criterion::A);
  const Problem posed = posed_together(world(), variables, {0.3, 2}, {5, 0.01});
  const Problem problem =
      with_common_noise(posed, 1, Vector::Constant(posed.candidates.size(), 0.2));
  const Design design = transferred(problem, first_three_sites(posed));
  // With one reading at a site, common noise is noise.
  for (Site& site : variables[1].sites) site.noise = 0.2;
  const auto readings = variables[0].readings_of(design);
  const std::array expected{variables[0].objective(readings), variables[1].objective(readings)};
  CHECK(variable_errors(problem, design)[0] == Approx(expected[0]));
  CHECK(variable_errors(problem, design)[1] == Approx(expected[1]));
  CHECK(joint_error(problem, design) == Approx(5 * expected[0] + 0.01 * expected[1]));
}

TEST_CASE("under every criterion, advice is in the joint error whatever a variable's unit") {
  const auto criterion = GENERATE(Criterion::A, Criterion::D, Criterion::E);
  const double scale = GENERATE(1.0, 1e6);
  const auto variables = two_variables(2, Criterion::A);
  const auto error_of = [&](const std::vector<Index>& readings) {
    return variables[0].objective(readings) + 3 * variables[1].objective(readings);
  };
  auto scaled = variables;
  scaled[0].criterion = criterion;
  scaled[1].prior.variance *= scale;
  scaled[1].prior.residual *= scale;
  const Problem problem = posed_together(world(), scaled, {1, 1}, {1, 3 / scale});
  const Design design = first_three_sites(problem);
  const Advisor advisor(problem, problem);
  const Advice advice = advisor.advise(design, 1);
  const auto substitutes = advisor.substitutes(design, 1e9);

  const auto readings = variables[0].readings_of(design);
  const auto best_after_adding = [&](std::vector<Index> some) {
    double best = kInfinity;
    for (Index j = 3; j < kSharedSites; some[j++] = 0) {
      some[j] = 1;
      best = std::min(best, error_of(some));
    }
    return best;
  };
  const double error = error_of(readings);
  CHECK(advice.additions.front().gain == Approx(error - best_after_adding(readings)));
  for (Index k = 0; k < 3; ++k) {
    auto without = readings;
    without[k] = 0;
    CHECK(advice.losses[k] == Approx(error_of(without) - error));
    CHECK(substitutes[k].value().added == Approx(best_after_adding(without) - error));
  }
}

}  // namespace vantage
