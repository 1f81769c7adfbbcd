#pragma once

#include "vantage/core/estimate/reconstruction.hpp"

namespace vantage {

constexpr Index kFolds = 5;
constexpr Index kMinRowsForFolds = 2 * kFolds;

/// ReplayOptions::steady_state_tolerance for a fold. With a wide prior the filter's last digits
/// cost most of a replay, and hardly move its error.
inline double fold_tolerance(const Prior& prior) {
  constexpr Index kNarrow = 50;
  constexpr double kRough = 3e-3;
  return prior.width() <= kNarrow ? kSteadyStateTolerance : kRough;
}

/// The rows first .. end - 1 that a fold holds out. They are one block of time, since near rows are
/// alike.
struct HeldOutRows {
  Index first;
  Index end;
};
HeldOutRows held_out_rows(Index fold, Index rows);

/// The rows of a history that lie in a block, or else the others.
History rows_of(const History& history, HeldOutRows block, bool inside);

/// What one fold puts to the test: a prior and sensors that were chosen without the held-out rows.
struct FoldTest {
  Prior prior;              ///< of the nodes that are the held-out columns
  const History* held_out;  ///< must outlive the test
  Sensors sensors;
  /// The variance of a reading's own noise at those nodes, if the intervals are to be tested too.
  std::optional<Vector> noise = {};
};

/// How the sensors of each fold rebuilt the held-out rows.
struct Validation {
  std::array<ReplayScore, kFolds> scores;
  /// The errors at unread cells over the half-widths of their 95% intervals, if those were tested.
  std::array<std::vector<double>, kFolds> misses;

  ReplayScore pooled() const;
  /// The factor on the intervals with which they would have held 95% of the readings, in all folds
  /// or all but one.
  double interval_scale(std::optional<Index> without = {}) const;
};

/// Blocked cross-validation of placing sites and rebuilding the field from them. A fold's test is
/// made and run on the rank that share_tasks gives it, and does not communicate. Collective.
Validation validate_folds(const Communicator& comm,
                          const std::function<FoldTest(Index fold)>& test_of);

}  // namespace vantage
