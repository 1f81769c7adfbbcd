#include "vantage/core/design/methods/branch_and_bound.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "vantage/core/design/bounds/relaxation.hpp"
#include "vantage/core/design/bounds/spectral_bound.hpp"
#include "vantage/core/design/bounds/virtual_noise.hpp"
#include "vantage/core/design/methods/enumeration.hpp"

namespace vantage {

namespace {

/// The designs with lower ≤ new readings ≤ upper.
struct Branch {
  std::vector<Index> lower;
  std::vector<Index> upper;
  double bound = -kInfinity;
  bool by_virtual_noise =
      false;  ///< which has beaten the relaxation on a branch that holds this one
};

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
  const auto width = static_cast<double>(problem.width());
  return 1e6 + 15 * (open * open * (open / 6 + width) + square(width) * (open + width)) / 3;
}

/// One side of a split has at most that many new readings at the candidate, and the other more.
struct Split {
  Index candidate;
  Index readings;
};

/// The most fractional candidate, with a leaning to those that hold much.
Split choose_split(const Problem& problem, const Branch& branch, const Vector& readings,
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

struct Verdict {
  double work = 0;
  double bound = kInfinity;
  std::optional<Split> split = {};  ///< none if the branch is closed or given up
  bool by_virtual_noise = false;
};
/// With the branch's best design, if it was enumerated and has one.
using Finding = TaskResult<Verdict, Index>;

Finding close_by_enumeration(const Problem& problem, const Branch& branch, double work_so_far) {
  Enumerated best = enumerate_designs(problem);
  for (std::size_t j = 0; j < best.counts.size(); ++j) best.counts[j] += branch.lower[j];
  return {{work_so_far + best.work, best.standing.objective}, std::move(best.counts)};
}

/// What the search as a whole has to spend, and to beat.
struct Stakes {
  double cutoff;
  double work_left;
  double effort;

  /// Below the root, more branches are worth more than further steps on each.
  double effort_on(const Branch& branch) const {
    return branch.by_virtual_noise ? effort / 4 : effort;
  }
};

/// A branch that the virtual noise does not close is split, if the work left pays for enough such
/// bounds to raise it.
Verdict by_virtual_noise(const Problem& problem, const Branch& branch, const Stakes& stakes,
                         double work) {
  constexpr double kLeastBranches = 8;
  constexpr double kLeaning = 2;  // it is the fullest site that moves this bound
  const auto [bound, shares] =
      virtual_noise_bound(problem, stakes.effort_on(branch), stakes.cutoff);
  const bool splits = bound < stakes.cutoff && shares.size() > 0 &&
                      (branch.by_virtual_noise || kLeastBranches * work < stakes.work_left);
  return {work, bound,
          splits ? std::optional(choose_split(problem, branch, shares, kLeaning)) : std::nullopt,
          true};
}

/// Closes a branch by a bound or by enumeration, whichever promises to be cheaper, or else splits
/// it.
Finding examine(const Problem& whole, const Branch& branch, const Stakes& stakes) {
  // A relaxation this far from the cutoff will not close smaller branches either.
  constexpr double kHopelessEfficiency = 0.8;
  // One that is this near leaves the virtual noise little to add.
  constexpr double kTightEfficiency = 0.95;
  // About how many bounds it takes to close a branch by splitting.
  constexpr double kBoundsPerSplit = 30;
  if (!is_consistent(whole, branch)) return {};
  const Problem problem = problem_of(whole, branch);
  const double relaxing = relaxation_work(problem);
  const double enumerating = enumeration_work(problem);
  const auto bounding = virtual_noise_work(problem, stakes.effort_on(branch));
  if (branch.by_virtual_noise && bounding && enumerating > *bounding) {
    const Verdict verdict = by_virtual_noise(problem, branch, stakes, *bounding);
    if (verdict.split || verdict.bound >= stakes.cutoff) return {verdict};
  }
  if (enumerating <= relaxing) return close_by_enumeration(problem, branch, 0);

  const Relaxation relaxation = solve_relaxation(problem);
  if (relaxation.bound >= stakes.cutoff) return {{relaxing, relaxation.bound}};
  const double proven = efficiency(problem, stakes.cutoff, relaxation.bound);
  const bool hopeless = proven < kHopelessEfficiency;
  if ((hopeless && enumerating < stakes.work_left / 8) || enumerating <= kBoundsPerSplit * relaxing)
    return close_by_enumeration(problem, branch, relaxing);

  constexpr double kLeaning = 0.3;
  const Verdict verdict{relaxing, relaxation.bound,
                        choose_split(problem, branch, relaxation.readings, kLeaning)};
  const bool is_root = !std::isfinite(branch.bound);
  if (!is_root || !bounding || !std::isfinite(stakes.cutoff) || proven >= kTightEfficiency)
    return {verdict};
  // The root settles which bound serves. The dearer one must leave clearly less of the gap.
  constexpr double kGapLeft = 2.0 / 3;
  const Verdict other = by_virtual_noise(problem, branch, stakes, *bounding);
  if (other.bound >= stakes.cutoff ||
      (enumerating > stakes.work_left &&
       stakes.cutoff - other.bound < kGapLeft * (stakes.cutoff - verdict.bound)))
    return {other};
  return {{verdict.work + other.work, std::max(verdict.bound, other.bound), verdict.split}};
}

/// The objective that a branch must be able to beat to be worth searching.
double cutoff_of(const Problem& problem, const Standing& best) {
  if (best.shortfall > 0) return kInfinity;
  return best.objective -
         kOptimalityGap / 4 * problem.objective().gap_scale(best.objective, problem.width());
}

/// The open branches, lowest bound first and among equals the oldest, and the least bound of those
/// that are closed.
class Frontier {
 public:
  explicit Frontier(Branch root) { open_.emplace(root.bound, std::move(root)); }

  bool is_empty() const { return open_.empty(); }
  void close(double bound) { closed_ = std::min(closed_, bound); }

  /// The next branches that may beat the cutoff. A batch is the same at any number of ranks.
  std::vector<Branch> take_batch(double cutoff) {
    constexpr std::size_t kBatch = 8;
    std::vector<Branch> batch;
    while (!open_.empty() && batch.size() < kBatch) {
      Branch branch = std::move(open_.extract(open_.begin()).mapped());
      if (branch.bound < cutoff) {
        batch.push_back(std::move(branch));
      } else {
        close(branch.bound);
      }
    }
    return batch;
  }

  void split(Branch fewer, const Split& at) {
    const double order = tie_rounded(fewer.bound);
    Branch more = fewer;
    more.lower[at.candidate] = at.readings + 1;
    fewer.upper[at.candidate] = at.readings;
    open_.emplace(order, std::move(more));
    open_.emplace(order, std::move(fewer));
  }

  double least_bound() const {
    double bound = closed_;
    for (const auto& [order, branch] : open_) bound = std::min(bound, branch.bound);
    return bound;
  }

 private:
  std::multimap<double, Branch> open_;
  double closed_ = kInfinity;
};

}  // namespace

Proof branch_and_bound(const Communicator& comm, const Problem& problem, Proof incumbent,
                       double work, double effort) {
  Branch root{std::vector<Index>(problem.candidates.size(), 0), {}};
  for (const Site& site : problem.candidates.sites) root.upper.push_back(site.cap);
  Frontier frontier(std::move(root));
  // A search that cannot finish is given up unless it soon passes the spectral bound.
  constexpr double kOutOfReach = 10;  // times the work, for enumerating in parts
  constexpr double kTrialShare = 0.25;
  const double after_trial =
      enumeration_work(problem) > kOutOfReach * work ? (1 - kTrialShare) * work : 0;
  const double spectral = spectral_bound(problem);
  while (!frontier.is_empty() && work > 0 &&
         (work > after_trial || frontier.least_bound() > spectral)) {
    const double cutoff = cutoff_of(problem, incumbent.standing);
    std::vector<Branch> batch = frontier.take_batch(cutoff);
    const auto findings = share_tasks(comm, count_of(batch), [&](Index b) {
      return examine(problem, batch[b], {cutoff, work, effort});
    });
    for (std::size_t b = 0; b < batch.size(); ++b) {
      const Verdict& verdict = findings[b].value;
      const Standing found{0, verdict.bound};
      work -= verdict.work;
      if (!findings[b].items.empty() && improves(problem, found, incumbent.standing)) {
        incumbent.counts = findings[b].items;
        incumbent.standing = found;
      }
      batch[b].bound = std::max(verdict.bound, batch[b].bound);
      batch[b].by_virtual_noise = verdict.by_virtual_noise;
      if (verdict.split) {
        frontier.split(std::move(batch[b]), *verdict.split);
        ++incumbent.splits;
      } else {
        frontier.close(batch[b].bound);
      }
    }
  }
  incumbent.bound = frontier.least_bound();
  return incumbent;
}

}  // namespace vantage
