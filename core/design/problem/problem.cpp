#include "vantage/core/design/problem/problem.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/error.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/design/problem/arguments.hpp"
#include "vantage/core/graph/point_index.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// Existing sites rule out new ones near them.
void clear_around_existing(Problem& problem) {
  const Limits& limits = problem.limits;
  if (limits.spacing <= 0 || problem.existing.nodes.size() == 0) return;
  std::vector<PointIndex::Item> items;
  items.reserve(problem.existing.nodes.sites.size());
  for (const Site& site : problem.existing.nodes.sites) {
    items.push_back({embed(limits.space, site.coordinates), site.position, 0});
  }
  const PointIndex index(std::move(items), 3);
  std::vector<Neighbor> found;
  for (Site& site : problem.candidates.sites) {
    if (site.existing > 0) continue;
    index.search(embed(limits.space, site.coordinates), limits.squared_clearance(), 1, found);
    if (!found.empty()) site.cap = 0;
  }
}

/// The most new readings that a site can take.
Index cap_of(const Limits& limits, const Site& site) {
  constexpr double kLargestCount = 1e15;  // doubles still count exactly
  if (site.forbidden) return 0;
  Index cap = std::clamp<Index>(limits.repeats - site.existing, 0, limits.max_new_readings);
  if (site.cost > 0) {
    cap =
        std::min(cap, static_cast<Index>(std::min(limits.spendable() / site.cost, kLargestCount)));
  } else if (limits.repeats == kNoLimit) {
    cap = 1;  // nothing else would end the readings at a free site
  }
  // Repeating an exact reading tells nothing, so a budget that need not be spent is not spent so.
  if (limits.priced && site.noise == 0 && site.delivery == 1)
    cap = std::min<Index>(cap, site.existing > 0 ? 0 : 1);
  return cap;
}

std::vector<double> min_cost_by_region(const Problem& problem) {
  std::vector<double> negated(problem.limits.regions, -kInfinity);  // to be reduced by its maximum
  for (const Site& site : problem.candidates.sites) {
    if (site.region < 0 || site.cap == 0 || site.existing > 0) continue;
    negated[site.region] = std::max(negated[site.region], -site.cost);
  }
  problem.comm.max_each(negated);
  for (double& cost : negated) cost = -cost;
  return negated;
}

/// Checks a problem whose sites or limits have changed, and derives what follows from them.
/// Collective.
Problem settled(Problem problem) {
  // Free sites rank first, unless they gain under this fraction of what the cheapest other one
  // does.
  constexpr double kFreePriceFraction = 1e-6;
  problem.comm.agree([&] {
    require_valid(problem.limits);
    require_valid_candidates(problem);
  });
  auto& sites = problem.candidates.sites;
  std::vector<Index> existing;
  for (Index i = 0; i < count_of(sites); ++i) {
    sites[i].cap = cap_of(problem.limits, sites[i]);
    if (sites[i].existing > 0) existing.push_back(i);
  }
  problem.existing = {problem.candidates.gather(problem.comm, existing), {}};
  for (const Site& site : problem.existing.nodes.sites) {
    problem.existing.readings.push_back(site.existing);
  }
  clear_around_existing(problem);
  problem.min_cost_in_region = min_cost_by_region(problem);
  const double min_cost = open_costs(problem).min_cost;
  problem.free_price = std::isfinite(min_cost) ? kFreePriceFraction * min_cost : 1;
  return problem;
}

/// Collective.
ProblemVariable problem_variable(const Communicator& comm, const WeightedPrior& variable,
                                 const Vector& targets) {
  constexpr double kResolution = 1e-10;  // of the error before any reading
  const Prior& prior = variable.prior;
  ProblemVariable posed{.precision = prior.variance.cwiseInverse(),
                        .target_gram = comm.any((targets.array() != 1).any())
                                           ? weighted_gram(comm, *prior.factor, targets)
                                           : Matrix::Identity(prior.width(), prior.width()),
                        .residual_error = comm.sum(targets.dot(prior.residual)),
                        .residual_variance = comm.sum(prior.residual.sum()),
                        .objective_weight = variable.objective_weight,
                        .error_weight = variable.error_weight};
  if (posed.residual_error > 0) {
    posed.error_resolution =
        kResolution * (posed.is_flat() ? posed.residual_error : posed.prior_error());
  }
  return posed;
}

/// Compares a checksum of the positions with that of 0 .. nodes - 1. Collective.
void require_distinct_positions(const Problem& problem) {
  const Index first = problem.comm.sum_before(problem.candidates.size());
  std::uint64_t difference = 0;
  for (Index i = 0; i < problem.candidates.size(); ++i)
    difference += scramble(problem.candidates.sites[i].position) - scramble(first + i);
  if (problem.comm.wrapping_sum(difference) != 0)
    throw InputError("two sites have the same position, but each must have its own");
}

}  // namespace

double objective_sum(const Problem& problem, const std::function<double(Index variable)>& of) {
  double sum = 0;
  for (Index v = 0; v < problem.variable_count(); ++v) {
    const double weight = problem.variables[v].objective_weight;
    if (weight > 0) sum += weight * of(v);
  }
  return sum;
}

Problem pose_problem(const Communicator& comm, const std::vector<WeightedPrior>& variables,
                     std::vector<Site> sites, Criterion criterion, const Limits& limits) {
  const Index count = count_of(sites);
  comm.agree([&] {
    for (const WeightedPrior& variable : variables) require_valid(variable, count);
  });
  Problem problem{.comm = comm,
                  .candidates = {std::move(sites)},
                  .criterion = criterion,
                  .limits = limits,
                  .nodes = comm.sum(count)};
  const Vector targets =
      Vector::NullaryExpr(count, [&](Index i) { return problem.candidates.sites[i].target; });
  for (const WeightedPrior& variable : variables) {
    problem.candidates.variables.push_back(
        {variable.prior.factor, variable.prior.residual,
         variable.common_noise.size() > 0 ? variable.common_noise : Vector::Zero(count)});
    problem.variables.push_back(problem_variable(comm, variable, targets));
  }
  problem = settled(std::move(problem));
  require_distinct_positions(problem);
  return problem;
}

Problem pose_problem(const Communicator& comm, const Prior& prior, std::vector<Site> sites,
                     Criterion criterion, const Limits& limits) {
  return pose_problem(comm, std::vector{WeightedPrior{prior}}, std::move(sites), criterion, limits);
}

Problem pose_constraints(const Communicator& comm, std::vector<Site> sites, const Limits& limits) {
  return pose_problem(comm, std::vector<WeightedPrior>(), std::move(sites), Criterion::A, limits);
}

Problem with_limits(Problem problem, Limits limits) {
  problem.limits = std::move(limits);
  return settled(std::move(problem));
}

Problem with_budget(Problem problem, double budget) {
  problem.limits.budget = budget;
  return settled(std::move(problem));
}

Problem with_sites(Problem problem, const std::function<void(Index, Site&)>& change) {
  problem.comm.agree([&] {
    for (Index i = 0; i < problem.candidates.size(); ++i) {
      Site& site = problem.candidates.sites[i];
      const double target = site.target;
      change(i, site);
      require_that(site.target == target, {"sites", i, "target"}, site.target,
                   "as it was when the problem was posed");
    }
  });
  return settled(std::move(problem));
}

Problem with_common_noise(Problem problem, Index variable, Vector common_noise) {
  problem.comm.agree([&] {
    require_between({"variable"}, variable, 0, problem.variable_count() - 1);
    require_length("common_noise", common_noise.size(), problem.candidates.size(), "site");
  });
  problem.candidates.variables[variable].common_noise = std::move(common_noise);
  return settled(std::move(problem));
}

Problem with_criterion(Problem problem, Criterion criterion) {
  problem.criterion = criterion;
  problem.custom_objective.reset();
  return problem;
}

Problem with_error_objective(Problem problem) {
  for (ProblemVariable& variable : problem.variables)
    variable.objective_weight = variable.error_weight;
  return with_criterion(std::move(problem), Criterion::A);
}

Index open_candidates(const Problem& problem) {
  return problem.comm.sum<Index>(std::ranges::count_if(
      problem.candidates.sites, [](const Site& site) { return site.cap > 0; }));
}

OpenCosts open_costs(const Problem& problem) {
  OpenCosts costs;
  for (const Site& site : problem.candidates.sites) {
    if (site.cap == 0) continue;
    if (site.cost == 0) costs.free_readings += static_cast<double>(site.cap);
    if (site.cost > 0) costs.min_cost = std::min(costs.min_cost, site.cost);
    costs.max_cost = std::max(costs.max_cost, site.cost);
  }
  const auto& comm = problem.comm;
  return {comm.min(costs.min_cost), comm.max(costs.max_cost), comm.sum(costs.free_readings)};
}

Problem narrowed(const Problem& problem, std::vector<Index> indices) {
  problem.comm.agree([&] {
    for (Index k = 0; k < count_of(indices); ++k)
      require_between({"indices", k}, indices[k], 0, problem.candidates.size() - 1);
  });
  for (const Index i : locate(problem.candidates, problem.existing)) {
    if (i >= 0) indices.push_back(i);
  }
  return {Communicator(),
          problem.candidates.gather(problem.comm, std::move(indices)),
          problem.variables,
          problem.criterion,
          problem.custom_objective,
          problem.limits,
          problem.nodes,
          problem.existing,
          problem.min_cost_in_region,
          problem.free_price};
}

Design design_of(const Problem& problem, const std::vector<Pick>& picks) {
  problem.comm.agree([&] {
    for (Index k = 0; k < count_of(picks); ++k) {
      require_between({"picks", k, "index"}, picks[k].index, 0, problem.candidates.size() - 1);
      require_at_least({"picks", k, "readings"}, picks[k].readings, 0);
    }
  });
  std::vector<Index> indices = locate(problem.candidates, problem.existing);
  std::erase(indices, -1);
  std::vector<Pick> by_position;
  for (const Pick& pick : picks) {
    indices.push_back(pick.index);
    by_position.push_back({problem.candidates.sites[pick.index].position, pick.readings});
  }
  Design design{problem.candidates.gather(problem.comm, std::move(indices)), {}};
  for (const Site& site : design.nodes.sites) design.readings.push_back(site.existing);
  for (const Pick& pick : problem.comm.gather(by_position)) {
    design.readings[design.nodes.find(pick.index)] += pick.readings;
  }
  return design;
}

std::vector<Index> new_readings(const Problem& problem, const Design& design) {
  std::vector<Index> counts(problem.candidates.size(), 0);
  const auto indices = locate(problem.candidates, design);
  for (Index k = 0; k < design.nodes.size(); ++k) {
    if (indices[k] < 0) continue;
    counts[indices[k]] = design.readings[k] - problem.candidates.sites[indices[k]].existing;
  }
  return counts;
}

Design design_of_counts(const Problem& problem, const std::vector<Index>& counts) {
  problem.comm.agree(
      [&] { require_length("counts", count_of(counts), problem.candidates.size(), "site"); });
  std::vector<Pick> picks;
  for (Index i = 0; i < count_of(counts); ++i) {
    if (counts[i] > 0) picks.push_back({i, counts[i]});
  }
  return design_of(problem, picks);
}

Design transferred(const Problem& problem, const Design& design) {
  require_valid(design, problem.nodes);
  return design_of_counts(problem, new_readings(problem, design));
}

}  // namespace vantage
