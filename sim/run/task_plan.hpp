#pragma once

#include "vantage/sim/settings/scenario.hpp"

namespace vantage {

/// One variant of a scenario in one replicate. Tasks do not depend on each other.
struct Task {
  const Scenario* variant;
  Index replicate;  ///< from 0

  /// Whether it only repeats earlier tasks with another seed.
  bool is_repeat() const {
    return replicate > 0 || variant->mean_cases_before != variant->cases_before;
  }
  /// Such as " (at network.retries: 1) (in replicate 3)", to follow a message about it.
  std::string text() const;
};

/// A run's tasks, and the groups of ranks that take them in turn. Those of the first replicate come
/// first. The groups are of one size, so some ranks may be left over.
class TaskPlan {
 public:
  /// The scenario must outlive this. Collective.
  TaskPlan(const Communicator& world, const Scenario& scenario);

  const std::vector<Task>& tasks() const { return tasks_; }
  Index groups() const { return groups_; }
  int group_size() const { return group_size_; }
  /// A rank that is left over gets groups().
  int group_of(int rank) const { return std::min(rank / group_size_, static_cast<int>(groups_)); }
  /// Ascending. They are dealt in turns. The first group writes the results, so it sits out as
  /// many turns of later replicates as the others can make up without a further turn.
  std::vector<Index> tasks_of(int group) const;

  /// The end of the batch of tasks that starts with one. The groups meet after each batch: after
  /// every task while those add rows to files, and later ever more seldom.
  Index end_of_batch(Index first) const;

 private:
  /// The first task of each turn, and then the number of tasks.
  std::vector<Index> turn_starts() const;

  std::vector<Task> tasks_;
  Index variants_ = 0;
  Index groups_ = 1;
  int group_size_;
};

/// The variant with the replicate's seed. It works out only what results.csv has.
Scenario replicate_of(const Scenario& variant, Index replicate);

}  // namespace vantage
