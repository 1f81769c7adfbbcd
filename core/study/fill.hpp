#pragma once

#include "vantage/core/data/dataset.hpp"
#include "vantage/core/estimate/reconstruct_model.hpp"

namespace vantage {

/// How well readings that were hidden like a table's gaps were filled, in the readings' units.
struct GapError {
  Index hidden = 0;  ///< the other members mean nothing if it is 0
  double mae = 0;
  double rmse = 0;
  double coverage95 = 0;
};

/// A model for filling the gaps of tables, whole on every rank.
class GapModel {
 public:
  /// With `has_seen_table`, the tables are the history that fit() learned the model from, so each
  /// row is tested with the prior of the fold that held it out. Collective.
  GapModel(const Model& model, bool has_seen_table);

  const Model& model() const { return model_; }

  /// Keeps the nodes at some positions alone. Their places in that list are their new positions.
  void select(const std::vector<Index>& positions);
  /// Cross-validates the filling of one variable's table, and fits the model's intervals to the
  /// errors that it finds.
  GapError calibrate(Index variable, const SensorReadings& table);

 private:
  Model model_;
  std::vector<double> block_starts_;
  std::vector<std::vector<Prior>> folds_;  ///< of each variable; none unless it has seen the table
};

/// A table's estimates with 95% intervals, laid out as its values are.
struct FilledTable {
  RowMatrix values;  ///< the table's own readings are unchanged
  RowMatrix lower;
  RowMatrix upper;
  GapError error;
};

/// Learns from a table, and fills its gaps from the readings around them in space and time.
/// Collective; every rank gives the same tables, and gets the same result.
FilledTable fill(const Communicator& comm, const StationTable& stations, const VariableTable& table);

}  // namespace vantage
