#pragma once

#include "vantage/core/estimate/fusion.hpp"

// Whole tables of readings, of one variable or of several with the same rows.

namespace vantage {

/// One variable: the nodes to estimate, the sensors, and a column of readings for each sensor.
struct VariableReadings {
  const Prior& nodes;
  const Sensors& sensors;
  const RowMatrix& readings;
};

struct ReconstructOptions {
  const CrossCorrelation* cross = nullptr;
  bool smooths = false;  ///< later rows count too; with dynamics the last row then comes first
  bool with_deviations = true;
  double steady_state_tolerance = kSteadyStateTolerance;
  /// Time scales are filtered in blocks of sensors once the square of the sensors, times the mean
  /// readings in a row, is above this.
  double max_exact_work = 4e5;
};

/// Sees the estimates of a row; no variables if it is undetermined.
using RowUse = std::function<void(Index row, std::span<Reconstructor> variables)>;

/// Whether time scales are filtered in blocks, for a column of readings from each sensor.
bool needs_blocks(const RowMatrix& readings, const ReconstructOptions& options = {});

/// Estimates the given rows, which are in order of time. The memory that smoothing takes grows as
/// the square root of the rows.
void reconstruct(const std::vector<VariableReadings>& variables, const std::vector<double>& times,
                 const std::vector<Index>& rows, const ReconstructOptions& options,
                 const RowUse& use);

}  // namespace vantage
