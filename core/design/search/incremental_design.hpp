#pragma once

#include "vantage/core/base/ranking.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/design/problem/tracker.hpp"
#include "vantage/core/parallel/tasks.hpp"

namespace vantage {

/// How good a design is: meeting the limits comes first, then the objective.
struct Standing {
  Index shortfall = kNoLimit;
  double objective = kInfinity;
};

/// Whether a is better than b by more than rounding errors.
bool improves(const Problem& problem, const Standing& a, const Standing& b);

/// What a search hands to the other ranks: a standing, and the new readings at each candidate.
using SearchOutcome = TaskResult<Standing, Index>;

/// A design that is being built or changed, one reading at a time. `counts` are the new readings at
/// this rank's candidates. The problem is a regularized one, and must outlive this.
class IncrementalDesign {
 public:
  /// Starts from a design that breaks no limit but for a shortfall.
  IncrementalDesign(const Problem& problem, const Design& start);

  const Problem& problem() const { return *problem_; }
  const Site& site(Index j) const { return problem_->candidates.sites[j]; }
  const std::vector<Index>& counts() const { return counts_; }
  const Gains& gains() const { return *gains_; }
  /// Multiplications so far.
  double work() const { return gains_->work(); }
  const ConstraintTracker& tracker() const { return tracker_; }
  Standing standing() const { return {tracker_.shortfall(), gains_->objective()}; }
  /// Collective.
  Design design() const { return design_of_counts(*problem_, counts_); }

  bool allows(Index j) const { return tracker_.allows(site(j), counts_[j]); }
  /// The priorities that the candidates would have without one reading at the k-th node of
  /// `design`, which is this design. `candidate` is that node's index on this rank, or -1.
  Vector priorities_without(const Design& design, Index k, Index candidate) {
    return gains_->try_removal({design.nodes, k, candidate, design.readings[k]}).priorities;
  }

  /// The allowed reading that gains most per cost ^ cost_exponent, among those not `barred`. A
  /// candidate that is found not to be allowed is barred, as it stays so while readings are only
  /// added. Collective.
  Ranked best_addition(double cost_exponent, std::vector<char>& barred) const;
  /// Adds the reading that best_addition found. Collective.
  void add(const Ranked& choice);
  /// Adds readings greedily until none is allowed. Collective.
  void fill(double cost_exponent, std::vector<char> barred);

  // The rest is for problems that are whole on this rank.

  void add(Index j);
  void remove(Index j);
  /// Moves one of candidate i's readings to the allowed candidate where it gains most, if any is
  /// better than where it is. Returns whether it moved.
  bool relocate(Index i);
  /// The best `count` places for one of candidate i's readings, i among them.
  std::vector<Ranked> best_places(Index i, Index count);
  void refresh() { gains_->refresh(); }

 private:
  ChangedNode node(Index j) const {
    return {problem_->candidates, j, j, site(j).existing + counts_[j]};
  }

  const Problem* problem_;
  std::vector<Index> counts_;
  Cloned<Gains> gains_;
  ConstraintTracker tracker_;
};

/// Greedy design from the existing readings, by gain per cost. It may fall short of the limits.
/// If the objective has a stand-in, it is the better of the two.
/// Collective.
IncrementalDesign greedy_design(const Problem& problem, double cost_exponent = 1);

}  // namespace vantage
