#pragma once

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// Divides the ranks into groups, so that each group can run other tasks on its own copy of
/// distributed rows. Task t belongs to group t mod count(). All calls but the getters are
/// collective.
class RankGroups {
 public:
  /// `rows` is the number of rows that this rank holds. There is at most one group for each rank.
  RankGroups(const Communicator& comm, Index groups, Index rows);

  Index count() const { return count_; }
  /// The ranks of this one's group.
  const Communicator& own() const { return own_; }
  bool has_task(Index task) const { return task % count_ == group_of(comm_.rank()); }

  /// This rank's part of its group's copy. The rows keep their order over the ranks.
  RowMatrix distribute(const RowMatrix& rows) const;
  /// Returns rows from the group of a task to the ranks that held them at first.
  RowMatrix collect(Index task, const RowMatrix& rows) const;
  /// The first rank of a task's group.
  int leader(Index task) const { return first_rank(task % count_); }

 private:
  int first_rank(Index group) const;
  Index group_of(int rank) const;
  /// The rank of a group that takes another rank's rows.
  int holder(Index group, int rank) const;

  Communicator comm_;
  Index count_;
  Communicator own_;
  std::vector<Index> rows_;  ///< of each rank
};

}  // namespace vantage
