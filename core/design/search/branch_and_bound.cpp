#include "vantage/core/design/search/branch_and_bound.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "vantage/core/design/bounds/spectral_bound.hpp"
#include "vantage/core/design/objective/convex.hpp"
#include "vantage/core/design/search/branch.hpp"
#include "vantage/core/design/search/enumeration.hpp"

namespace vantage {

namespace {

/// The objective that a branch must be able to beat to be worth searching.
double cutoff_of(const Problem& problem, const Standing& best) {
  if (best.shortfall > 0) return kInfinity;
  const Objective& objective = objective_of(problem);
  const double scale = objective.convex()->gap_scale(best.objective, weighted_width(problem));
  return best.objective - std::max(kOptimalityGap / 4 * scale, objective.resolution(problem));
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

  void split(Branch fewer, const BranchSplit& at) {
    const double order = tie_rounded(fewer.bound);
    Branch more = fewer;
    more.lower[at.candidate] = at.readings + 1;
    fewer.upper[at.candidate] = at.readings;
    open_.emplace(order, std::move(more));
    open_.emplace(order, std::move(fewer));
  }

  double min_bound() const {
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
  if (cutoff_of(problem, incumbent.standing) <= objective_of(problem).min_value()) {
    incumbent.bound = objective_of(problem).min_value();
    return incumbent;
  }
  Branch root{std::vector<Index>(problem.candidates.size(), 0), {}};
  for (const Site& site : problem.candidates.sites) root.upper.push_back(site.cap);
  Frontier frontier(std::move(root));
  // A search that cannot finish is given up unless it soon passes the spectral bound.
  constexpr double kOutOfReach = 10;  // times the work, for enumerating in parts
  constexpr double kTrialFraction = 0.25;
  const double after_trial =
      enumeration_work(problem) > kOutOfReach * work ? (1 - kTrialFraction) * work : 0;
  const double spectral = spectral_bound(problem);
  bool at_root = true;
  while (!frontier.is_empty() && work > 0 &&
         (work > after_trial || frontier.min_bound() > spectral)) {
    const double cutoff = cutoff_of(problem, incumbent.standing);
    std::vector<Branch> batch = frontier.take_batch(cutoff);
    const BranchLimits branch_limits{cutoff, work, effort};
    const auto findings =
        std::exchange(at_root, false)
            ? std::vector{examine_root(comm, problem, batch.front(), branch_limits)}
            : examine_branches(comm, problem, batch, branch_limits);
    for (std::size_t b = 0; b < batch.size(); ++b) {
      const Finding& finding = findings[b];
      const Standing found{0, finding.bound};
      work -= finding.work;
      if (!finding.counts.empty() && improves(problem, found, incumbent.standing)) {
        incumbent.counts = finding.counts;
        incumbent.standing = found;
      }
      batch[b].bound = std::max(finding.bound, batch[b].bound);
      if (finding.split) {
        batch[b].design_weights = finding.design_weights;
        frontier.close(fix_sites(batch[b], finding, cutoff));
        frontier.split(std::move(batch[b]), *finding.split);
        ++incumbent.splits;
      } else {
        frontier.close(batch[b].bound);
      }
    }
  }
  incumbent.bound = frontier.min_bound();
  return incumbent;
}

}  // namespace vantage
