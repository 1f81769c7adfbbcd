#include "vantage/core/design/search/branch.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/bounds/relaxation.hpp"
#include "vantage/core/design/bounds/sites/site_bound.hpp"
#include "vantage/core/design/objective/convex.hpp"
#include "vantage/core/design/search/enumeration.hpp"

namespace vantage {

namespace {

/// Whether the readings that a branch forces keep the limits among themselves.
bool is_consistent(const Problem& whole, const Branch& branch) {
  ConstraintTracker tracker(whole);
  for (Index j = 0; j < whole.candidates.size(); ++j) {
    if (branch.lower[j] == 0) continue;
    if (!tracker.allows(whole.candidates.sites[j], 0)) return false;
    tracker.add(whole.candidates.sites[j], 0, branch.lower[j]);
  }
  return tracker.unspent() >= 0;
}

/// A branch as a problem of its own, in which the readings that it forces count as existing.
Problem problem_of(const Problem& whole, const Branch& branch) {
  double budget = whole.limits.budget;
  for (Index j = 0; j < whole.candidates.size(); ++j)
    budget -= static_cast<double>(branch.lower[j]) * whole.candidates.sites[j].cost;
  // What is left of a budget carries the rounding errors of the whole.
  if (whole.limits.priced) budget += kRoundingSlack / 2 * whole.limits.budget;
  Problem problem =
      with_budget(with_sites(whole, [&](Index j, Site& site) { site.existing += branch.lower[j]; }),
                  std::max(0.0, budget));
  const ConstraintTracker tracker(problem);
  for (Index j = 0; j < problem.candidates.size(); ++j) {
    Site& site = problem.candidates.sites[j];
    site.cap = tracker.allows(site, 0) ? std::min(site.cap, branch.upper[j] - branch.lower[j]) : 0;
  }
  return problem;
}

/// About how many multiplications solve_relaxation takes.
double relaxation_work(const Problem& problem) {
  const auto open = static_cast<double>(open_candidates(problem));
  const auto width = static_cast<double>(problem.variables.front().width());
  return 1e6 + 15 * (open * open * (open / 6 + width) + square(width) * (open + width)) / 3 +
         15 * objective_of(problem).convex()->barrier_work(width);
}

/// The most fractional candidate, with a leaning to those that hold much.
BranchSplit choose_split(const Problem& problem, const Branch& branch, const Vector& readings,
                         double leaning) {
  constexpr double kLevels = 1e3;  // coarse enough that the solver's error does not choose
  const auto& sites = problem.candidates.sites;
  Ranked most;
  for (Index j = 0; j < count_of(sites); ++j) {
    const double x = readings[j];
    const double score = std::abs(x - std::round(x)) + leaning * std::min(x, 1.0);
    if (sites[j].cap > 0) most = std::min(most, Ranked::of(std::round(kLevels * score), j, j));
  }
  const Index j = most.index;
  return {j, branch.lower[j] +
                 std::min(sites[j].cap - 1, static_cast<Index>(readings[j] + kNearlyWhole))};
}

/// Runs tasks on the ranks in turn, and gives all their findings to all. Collective.
std::vector<Finding> share_findings(const Communicator& comm, Index count,
                                    const std::function<Finding(Index)>& find) {
  struct Head {
    double work;
    double bound;
    std::optional<BranchSplit> split;
    bool enumerated;
  };
  std::vector<Finding> findings;
  for (const auto& [head, items] : share_tasks(comm, count, [&](Index t) {
         const Finding own = find(t);
         TaskResult<Head, double> sent{{own.work, own.bound, own.split, !own.counts.empty()},
                                       {own.counts.begin(), own.counts.end()}};
         for (const Vector* values : {&own.design_weights, &own.reduced_gains})
           sent.items.insert(sent.items.end(), values->begin(), values->end());
         return sent;
       })) {
    Finding& finding = findings.emplace_back(Finding{head.work, head.bound, head.split});
    if (head.enumerated) {
      finding.counts.assign(items.begin(), items.end());
      continue;
    }
    const auto columns = Matrix::Map(items.data(), count_of(items) / 2, 2);
    finding.design_weights = columns.col(0);
    finding.reduced_gains = columns.col(1);
  }
  return findings;
}

Finding by_enumeration(const Problem& problem, const Branch& branch, double work_so_far) {
  Enumerated best = enumerate_designs(problem);
  for (std::size_t j = 0; j < best.counts.size(); ++j) best.counts[j] += branch.lower[j];
  return {work_so_far + best.work, best.standing.objective, {}, std::move(best.counts)};
}

Finding by_sites(const Problem& problem, const Branch& branch, const SiteRelaxation& relaxation,
                 double effort, double cutoff) {
  constexpr double kLeaning = 2;  // it is the fullest site that moves these bounds
  SiteBound found = site_bound(problem, relaxation, {effort, cutoff, branch.design_weights});
  if (found.bound >= cutoff || found.design_weights.size() == 0) return {found.work, found.bound};
  return {found.work,
          found.bound,
          choose_split(problem, branch, found.design_weights, kLeaning),
          {},
          std::move(found.design_weights),
          std::move(found.reduced_gains)};
}

Finding by_readings(const Problem& problem, const Branch& branch,
                    const BranchLimits& branch_limits) {
  // A relaxation this far from the cutoff will not close smaller branches either.
  constexpr double kHopelessEfficiency = 0.8;
  // About how many bounds it takes to close a branch by splitting.
  constexpr double kBoundsPerSplit = 30;
  constexpr double kLeaning = 0.3;
  const double relaxing = relaxation_work(problem);
  const double enumerating = enumeration_work(problem);
  if (enumerating <= relaxing) return by_enumeration(problem, branch, 0);
  const Relaxation relaxation = solve_relaxation(problem);
  if (relaxation.bound >= branch_limits.cutoff) return {relaxing, relaxation.bound};
  const bool hopeless =
      efficiency(problem, branch_limits.cutoff, relaxation.bound) < kHopelessEfficiency;
  if ((hopeless && enumerating < branch_limits.work_left / 8) ||
      enumerating <= kBoundsPerSplit * relaxing)
    return by_enumeration(problem, branch, relaxing);
  return {relaxing, relaxation.bound, choose_split(problem, branch, relaxation.readings, kLeaning)};
}

Finding examine(const Problem& whole, const Branch& branch, const BranchLimits& branch_limits) {
  if (!is_consistent(whole, branch)) return {};
  const Problem problem = problem_of(whole, branch);
  if (const SiteRelaxation* relaxation = branch.relaxation) {
    // Below the root, more branches are worth more than further steps on each.
    const double effort = branch_limits.effort / 4;
    const double bounding = site_bound_work(problem, *relaxation, effort);
    if (bounding > 0 && enumeration_work(problem) > bounding) {
      Finding finding = by_sites(problem, branch, *relaxation, effort, branch_limits.cutoff);
      if (finding.split || finding.bound >= branch_limits.cutoff) return finding;
    }
  }
  return by_readings(problem, branch, branch_limits);
}

}  // namespace

std::vector<Finding> examine_branches(const Communicator& comm, const Problem& whole,
                                      const std::vector<Branch>& branches,
                                      const BranchLimits& branch_limits) {
  return share_findings(comm, count_of(branches),
                        [&](Index b) { return examine(whole, branches[b], branch_limits); });
}

Finding examine_root(const Communicator& comm, const Problem& whole, Branch& root,
                     const BranchLimits& branch_limits) {
  // A bound on the sites costs more, and must leave clearly less of the gap.
  constexpr double kGapLeft = 2.0 / 3;
  // It is split only if the work left pays for enough such bounds to raise it.
  constexpr double kMinBranches = 8;
  Finding plain = examine_branches(comm, whole, {root}, branch_limits).front();
  if (!plain.split || !std::isfinite(branch_limits.cutoff)) return plain;
  const Problem problem = problem_of(whole, root);
  auto relaxations = site_relaxations(problem, branch_limits.effort);
  std::erase_if(relaxations, [&](const SiteRelaxation* relaxation) {
    return efficiency(problem, branch_limits.cutoff, plain.bound) >= relaxation->useful_below;
  });
  if (relaxations.empty()) return plain;
  const auto others = share_findings(comm, count_of(relaxations), [&](Index r) {
    return by_sites(problem, root, *relaxations[r], branch_limits.effort, branch_limits.cutoff);
  });
  for (const Finding& other : others) plain.work += other.work;
  const auto tightest = std::ranges::max_element(others, {}, [&](const Finding& other) {
    return tie_rounded(other.bound - branch_limits.cutoff);
  });
  Finding best = *tightest;
  const SiteRelaxation* relaxation = relaxations[tightest - others.begin()];
  const bool serves =
      (relaxation->smooth || enumeration_work(problem) > branch_limits.work_left) &&
      branch_limits.cutoff - best.bound < kGapLeft * (branch_limits.cutoff - plain.bound);
  if (!serves && best.bound < branch_limits.cutoff)
    return {plain.work, std::max(plain.bound, best.bound), plain.split};
  if (kMinBranches * best.work >= branch_limits.work_left) best.split.reset();
  best.work = plain.work;
  root.relaxation = relaxation;
  return best;
}

double fix_sites(Branch& branch, const Finding& finding, double cutoff) {
  double least = kInfinity;
  for (Index j = 0; j < finding.reduced_gains.size(); ++j) {
    const double gain = finding.reduced_gains[j];
    const double otherwise = finding.bound + std::abs(gain);
    if (otherwise < cutoff || j == finding.split.value().candidate) continue;
    least = std::min(least, otherwise);
    if (gain > 0) {
      ++branch.lower[j];
    } else {
      branch.upper[j] = branch.lower[j];
    }
  }
  return least;
}

}  // namespace vantage
