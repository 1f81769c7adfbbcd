#pragma once

#include "vantage/core/learn/cross_validation.hpp"
#include "vantage/core/learn/learn.hpp"

namespace vantage {

/// Fits priors to a history of the stations without some of its rows, and places sites on them.
class FoldFit {
 public:
  /// The layout must outlive this.
  FoldFit(const StationLayout& layout, const History& history, HeldOutRows held_out);

  const Completed& completed() const { return fitter_.completed(); }
  const History& held_out() const { return held_out_; }

  /// The prior and the dropout variances. The held-out rows are left out.
  Fold fit(const Hyperparameters& chosen);
  /// Exact sensors at that many stations, in the order of greedy placement, so that the first of
  /// them serve every smaller design.
  std::vector<Index> place(const Fold& fold, Index count) const;
  /// The least chance of reporting among some stations.
  double least_chance(const std::vector<Index>& stations) const;

 private:
  const StationLayout& layout_;
  History held_out_;
  Vector chances_;  ///< of each station's reporting
  PriorFitter fitter_;
};

}  // namespace vantage
