#include <catch2/catch.hpp>

#include "vantage/core/design/objective/design_posterior.hpp"
#include "vantage/core/design/search/incremental_design.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/learn/fit/sample_fit.hpp"
#include "vantage/core/learn/trial_design.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/validate/scorer.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

TEST_CASE("a few sites under a wide prior keep the textbook objective through any changes") {
  constexpr Index kNodes = 45;
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    RandomStream random(seed, Purpose::signal);
    WholeProblem whole(random, kNodes, 30, true);
    whole.criterion = seed % 3 == 2 ? Criterion::D : Criterion::A;
    whole.limits.budget = 8;
    whole.limits.repeats = seed % 2 == 0 ? 1 : 3;
    std::vector<Index> readings;
    for (Site& site : whole.sites) {
      site.noise = seed % 2 == 0 ? 0 : 0.1 * random.uniform();
      if (seed % 4 == 1) site.target = random.uniform();
      site.existing = seed >= 6 && site.position % 9 == 0 ? 1 : 0;
      readings.push_back(site.existing);
    }
    const Problem problem = whole.posed({});
    REQUIRE(suits_site_posterior(problem, 0, problem.existing));
    IncrementalDesign design(problem, problem.existing);
    for (Index step = 0; step < 150; ++step) {
      const Index j = random.below(kNodes);
      const double before = whole.objective(readings);
      if (design.allows(j)) {
        const Gains& gains = design.gains();
        const double gain = gains.gain_of(gains.priorities()[j]);
        design.add(j);
        ++readings[design.site(j).position];
        CHECK(gain == Approx(before - whole.objective(readings)).margin(1e-9));
      } else if (design.counts()[j] > 0) {
        design.remove(j);
        --readings[design.site(j).position];
      }
      if (step % 40 == 39) design.refresh();
      CHECK(design.standing().objective ==
            Approx(whole.objective(readings)).epsilon(1e-9).margin(1e-9));
    }
  }
}

TEST_CASE(
    "a trial design is the greedy one, and its error is that of regression on the readings there "
    "are") {
  constexpr Index kStations = 14;
  RandomStream random(3, Purpose::signal);
  const Matrix root = random_matrix(random, kStations, 20);
  RowModel model{root * root.transpose(), {}};
  model.means.mean = random_matrix(random, kStations, 1);
  model.means.seasonal.resize(kStations, 0);
  const Matrix& covariance = model.covariance;
  const auto weights_of = [&](const std::vector<Index>& sites) {
    return Cholesky::of(covariance(sites, sites)).value().solve(covariance(sites, Eigen::all));
  };
  auto open = first_indices(kStations - 2);
  const auto sites = greedy_stations(covariance, Vector::Zero(kStations), open, 5);
  std::vector<Index> expected;
  while (expected.size() < sites.size()) {
    expected.push_back(std::ranges::max(open, {}, [&](Index j) {
      auto with = expected;
      with.push_back(j);
      return weights_of(with).cwiseProduct(covariance(with, Eigen::all)).sum();
    }));
    std::erase(open, expected.back());
  }
  CHECK(sites == expected);

  History truth{std::vector(30, 0.0), random_matrix(random, 30, kStations)};
  double squares = 0;
  for (auto row : truth.values.rowwise()) {
    for (double& value : row) value = random.below(3) == 0 ? std::nan("") : value;
    auto read = sites;
    std::erase_if(read, [&](Index s) { return std::isnan(row[s]); });
    Vector errors = row.transpose() - model.means.mean;
    if (!read.empty()) errors -= weights_of(read).transpose() * Vector(errors(read));
    squares += errors.array().isNaN().select(0, errors.array().square()).sum();
  }
  const Trial trial{truth.times, {exactly_read(model.prior_for(sites), truth.values, sites)}};
  CHECK(score(trial).front().squares().sum() == Approx(squares).epsilon(1e-10));
}

TEST_CASE("products with tall matrices equal Eigen's at any width") {
  RandomStream random(4, Purpose::signal);
  for (const Index width : {1, 7, 32, 33, 100}) {
    const RowMatrix rows = random_matrix(random, 131, width);
    const Matrix right = random_matrix(random, width, width + 3);
    const Matrix form = right * right.transpose();
    CHECK(tall_product(rows, right).isApprox(rows * right));
    CHECK(quadratic_forms(rows, form).isApprox((rows * form * rows.transpose()).diagonal()));
    const auto [first, second] = row_products(rows, right.col(0), right.col(1));
    CHECK(first.isApprox(rows * right.col(0)));
    CHECK(second.isApprox(rows * right.col(1)));
  }
}

}  // namespace vantage
