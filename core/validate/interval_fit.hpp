#pragma once

#include "vantage/core/parallel/communicator.hpp"
#include "vantage/core/validate/scorer.hpp"

namespace vantage {

/// One held-out error, over the deviation that the prior gave it.
struct TestedError {
  double size;
  std::array<double, IntervalModel::kConditions> conditions;
  /// In the readings' units, the true value, and the median and the mean that were estimated.
  double truth = 0;
  double median = 0;
  double mean = 0;
};

/// Appends those of a row's errors at the nodes that were not read, of about one in `stride`.
void add_tested_errors(const TrialVariable& variable, Index row, Reconstructor& state, Index stride,
                       std::vector<TestedError>& errors);

/// The level and the spread of some readings, on the transformed scale, and no weights yet.
IntervalModel interval_model_for(const RowMatrix& values);

struct IntervalFit {
  double deviation_scale = 1;
  IntervalModel model = {};

  /// On the deviation that the error was tested with.
  double factor(const TestedError& error) const;
  /// In the readings' units, to first order in the variance.
  double estimate(const TestedError& error) const;
  /// Whether the 95% interval holds the error.
  bool covers(const TestedError& error) const;
};

/// Fits the 95% intervals to errors in folds, by quantile regression of their logarithms on the
/// conditions. Those are used only if they predict each fold from the others. Gives the fit without
/// each fold, and last that to all. The errors were found with `unfitted`, and a scale of 1. Under
/// a transform, the estimates may be too low by a fraction of their mean.
std::vector<IntervalFit> fit_intervals(const std::vector<std::vector<TestedError>>& folds,
                                       const IntervalModel& unfitted, double tolerated_bias = 0);

}  // namespace vantage
