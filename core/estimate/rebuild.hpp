#pragma once

#include "vantage/core/estimate/fusion.hpp"

// Whole tables of readings, of one field or of several with the same rows.

namespace vantage {

/// One field: the nodes to estimate, the sensors, and a column of readings for each sensor.
struct FieldReadings {
  const Prior& nodes;
  const Sensors& sensors;
  const RowMatrix& readings;
};

struct RebuildOptions {
  const CrossCorrelation* cross = nullptr;
  bool smooths = false;  ///< later rows count too, and the rows are then seen from last to first
  bool with_deviations = true;
  double steady_state_tolerance = kSteadyStateTolerance;
  const std::vector<Index>* deviations_at = nullptr;  ///< if not at all nodes
};

/// Sees the estimates of a row; no fields if it is undetermined.
using RowUse = std::function<void(Index row, std::span<Reconstructor> fields)>;

/// Estimates the given rows, which are in order of time. Smoothing is that of Rauch, Tung and
/// Striebel, and its memory grows as the square root of the rows.
void rebuild(const std::vector<FieldReadings>& fields, const std::vector<double>& times,
             const std::vector<Index>& rows, const RebuildOptions& options, const RowUse& use);

/// What replay() takes, for one of several fields.
struct ReplayedField {
  const Prior& nodes;
  const Sensors& sensors;
  const History& truth;
  ReplayOptions options = {};
};

/// replay() for fields whose truths have the same times. Collective.
std::vector<ReplayScore> replay_together(const Communicator& comm,
                                         const std::vector<ReplayedField>& fields,
                                         const CrossCorrelation& cross);

/// For each of some lists of times, which ascend, where its rows lie in their union. A time that a
/// list repeats is in the union as often.
struct CommonRows {
  std::vector<double> times;
  std::vector<std::vector<Index>> rows_of;

  /// The k-th list's history on all the times, with gaps where it has none.
  History spread(Index k, const RowMatrix& values) const;
};
CommonRows common_rows(const std::vector<const History*>& histories);

}  // namespace vantage
