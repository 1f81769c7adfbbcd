#pragma once

#include "vantage/core/estimate/reconstruction.hpp"

namespace vantage {

constexpr Index kFolds = 5;

/// The rows first .. end - 1 that a fold holds out. They are one block of time, since near rows are
/// alike.
struct HeldOutRows {
  Index first;
  Index end;
};
HeldOutRows held_out_rows(Index fold, Index rows);

/// Sensors, and what their readings lose on the way.
struct Placement {
  Sensors sensors;
  std::function<void(Index row, Vector& readings)> lose = {};
};

/// What one fold puts to the test: a prior and placements that were made without the held-out rows.
struct FoldTest {
  Prior prior;              ///< of the nodes that are the held-out columns
  const History* held_out;  ///< must outlive the test
  std::vector<Placement> placements;
  /// The variance of a reading's own noise at those nodes, if the intervals are to be tested too.
  std::optional<Vector> noise = {};
};

/// How one placement in each fold rebuilt the held-out rows.
struct Validation {
  std::array<ReplayScore, kFolds> scores;
  /// The errors at unread cells over the half-widths of their 95% intervals, if those were tested.
  std::array<std::vector<double>, kFolds> misses;

  ReplayScore pooled() const;
  /// The factor on the intervals with which they would have held 95% of the readings, in all folds
  /// or all but one.
  double interval_scale(std::optional<Index> without = {}) const;
};

/// Blocked cross-validation of placing sites and rebuilding the field from them, with one
/// Validation for each placement. A fold's test is made and run on one rank, always the same, and
/// does not communicate. Collective.
std::vector<Validation> validate_folds(const Communicator& comm,
                                       const std::function<FoldTest(Index fold)>& test_of);

}  // namespace vantage
