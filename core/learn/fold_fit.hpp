#pragma once

#include "vantage/core/learn/cross_validation.hpp"
#include "vantage/core/learn/learn.hpp"

namespace vantage {

/// Fits priors to a history of the stations without some of its rows, and places sites on them.
class FoldFit {
 public:
  /// The layout and the options must outlive this.
  FoldFit(const StationLayout& layout, const LearningOptions& options, const History& history,
          HeldOutRows held_out);

  const Completed& completed() const { return fitter_.completed(); }
  const History& held_out() const { return held_out_; }

  /// The prior and the dropout variances over all nodes. The held-out rows are left out.
  Fold fit(const Hyperparameters& chosen);
  /// Exact sensors at that many stations, in the order of greedy placement, so that the first of
  /// them serve every smaller design.
  std::vector<Index> place(const Fold& fold, Index count) const;
  /// The least chance of reporting among some stations.
  double least_chance(const std::vector<Index>& stations) const;

 private:
  const StationLayout& layout_;
  const LearningOptions& options_;
  History held_out_;
  Vector chances_;  ///< of each node's reporting; 1 for those without a history
  PriorFitter fitter_;
};

/// The stations that can take a sensor, by position. If that is none, it is all.
std::vector<Index> open_stations(const StationLayout& layout, const LearningOptions& options);

}  // namespace vantage
