#include <catch2/catch.hpp>

#include "vantage/core/design/methods.hpp"
#include "vantage/core/design/score.hpp"
#include "vantage/core/design/search/local_search.hpp"
#include "vantage/tests/support/exhaustive.hpp"

namespace vantage {

namespace {

/// The p-median objective: over the events, which are rows, the sum of the least impact among the
/// sites that are read. No impact is above 1.
double total_impact(const Matrix& impacts, const std::vector<Index>& readings) {
  Vector best = Vector::Ones(impacts.rows());
  for (Index j = 0; j < impacts.cols(); ++j) {
    if (readings[j] > 0) best = best.cwiseMin(impacts.col(j));
  }
  return best.sum();
}

class ImpactGains final : public Gains {
 public:
  ImpactGains(const Matrix& impacts, const Problem& problem, const Design& design)
      : impacts_(&impacts), sites_(&problem.candidates.sites), readings_(impacts.cols(), 0) {
    for (Index k = 0; k < design.nodes.size(); ++k)
      readings_[design.nodes.sites[k].position] = design.readings[k];
  }

  std::unique_ptr<Gains> clone() const override { return std::make_unique<ImpactGains>(*this); }
  double objective() const override { return total_impact(*impacts_, readings_); }
  double work() const override { return work_; }

  Vector priorities() const override {
    return Vector::NullaryExpr(count_of(*sites_), [&](Index j) {
      auto more = readings_;
      ++more[(*sites_)[j].position];
      return objective() - total_impact(*impacts_, more);
    });
  }
  Removal try_removal(const ChangedNode& node) override {
    ImpactGains without = *this;
    without.change(node, -1);
    return {without.objective() - objective(), without.priorities()};
  }
  void change(const ChangedNode& node, Index step) override {
    readings_[node.nodes.sites[node.k].position] += step;
    work_ += kCallWork;
  }

 private:
  const Matrix* impacts_;
  const std::vector<Site>* sites_;
  std::vector<Index> readings_;
  double work_ = 0;
};

class ImpactObjective final : public Objective {
 public:
  explicit ImpactObjective(Matrix impacts) : impacts_(std::move(impacts)) {}
  std::unique_ptr<Gains> gains(const Problem& problem, const Design& design) const override {
    return std::make_unique<ImpactGains>(impacts_, problem, design);
  }

 private:
  Matrix impacts_;
};

/// Exact readings under a wide prior, where only the last four nodes are targets.
WholeProblem few_targets(std::uint64_t seed, Index budget) {
  RandomStream random(seed, Purpose::signal);
  WholeProblem whole(random, 16, 14, true);
  whole.prior.residual *= std::pow(10, -static_cast<double>(2 * (seed % 5)));
  whole.limits.budget = static_cast<double>(budget);
  whole.limits.repeats = 1;
  whole.limits.priced = seed % 3 == 0;
  for (Site& site : whole.sites) {
    site.noise = 0;
    site.target = site.position >= 12 ? 1 : 0;
  }
  return whole;
}

}  // namespace

TEST_CASE("an objective with only gains and no prior is searched to its optimum, and proven") {
  constexpr Index kSites = 12;
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    CAPTURE(seed);
    RandomStream random(seed, Purpose::search);
    const Matrix impacts = Matrix::NullaryExpr(20, kSites, [&] { return random.uniform(); });
    double optimum = kInfinity;
    std::vector<Index> readings(kSites, 0);
    std::fill_n(readings.begin(), 3, 1);
    do {
      if (readings[0] == 0) optimum = std::min(optimum, total_impact(impacts, readings));
    } while (std::prev_permutation(readings.begin(), readings.end()));

    const auto layout = Layout::even(world(), kSites);
    std::vector<Site> sites;
    for (Index j = layout.begin(); j < layout.end(); ++j)
      sites.push_back({.position = j, .sequence = j, .forbidden = j == 0});
    Problem problem = pose_constraints(world(), sites, {.budget = 3, .repeats = 1, .loads = {}});
    problem.custom_objective = std::make_shared<ImpactObjective>(impacts);
    DesignContext context(problem, {});
    const Design design = propose(*find_method("best"), context).design.value();
    CHECK(exact_cost(problem, design) == Approx(optimum));
    CHECK(context.bound(true) == Approx(optimum));
  }
}

TEST_CASE("a budget that can read every target exactly gives an error of 0, proven") {
  for (std::uint64_t seed = 0; seed < 15; ++seed) {
    for (const Index budget : {4, 5, 7}) {
      CAPTURE(seed, budget);
      const WholeProblem whole = few_targets(seed, budget);
      const auto best_on = [&](const Communicator& comm) {
        const Problem problem = whole.posed(comm);
        DesignContext context(problem, {});
        const Design design = propose(*find_method("best"), context).design.value();
        CHECK(exact_cost(problem, design) == 0);
        const Certificate certificate = certificate_of(problem, 0, context.bound(true)).value();
        CHECK((certificate.bound == 0 && certificate.efficiency == 1));
        return whole.readings_of(design);
      };
      const auto readings = best_on(world());
      CHECK(std::vector(readings.begin() + 12, readings.end()) == std::vector<Index>(4, 1));
      CHECK(readings == best_on({}));
    }
  }
}

TEST_CASE("one site with next to no residual does not distort the search among the others") {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    CAPTURE(seed);
    RandomStream random(seed, Purpose::signal);
    WholeProblem whole(random, 14, 9, true);
    whole.prior.residual[5] = 1e-11;
    for (Site& site : whole.sites) site.noise = 0;
    whole.limits.budget = 3;
    whole.limits.repeats = 1;
    const Problem problem = whole.posed(world());
    DesignContext context(problem, {});
    const Design design = propose(*find_method("best"), context).design.value();
    CHECK(whole.objective(whole.readings_of(design)) == Approx(exhaustive_optimum(whole)));
  }
}

TEST_CASE("once every target is read, a search takes no rounding error for an improvement") {
  for (std::uint64_t seed = 0; seed < 15; ++seed) {
    CAPTURE(seed);
    const Problem problem = few_targets(seed, 7).posed({});
    const IncrementalDesign start(
        problem, design_of(problem, {{1, 1}, {4, 1}, {6, 1}, {12, 1}, {13, 1}, {14, 1}, {15, 1}}));
    const IncrementalDesign searched = perturb_and_descend(start, {1, Purpose::search}, 1e8, 20);
    CHECK(searched.counts() == start.counts());
  }
}

}  // namespace vantage
