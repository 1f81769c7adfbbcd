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

/// A table of one variable in order of time, and the same with some readings hidden. Those are
/// copies of its own gaps from other times, so they have the lengths of real ones, and strike the
/// same stations together.
struct GapTest {
  explicit GapTest(const SensorReadings& table);

  std::vector<Index> positions;
  History truth;
  RowMatrix readings;
};

/// A test of each variable's history, on every rank. What it hides is taken out of the dataset, so
/// that a model of that has not seen it. Collective.
std::vector<GapTest> hide_from_learning(Dataset& data);

/// Fills the test's hidden readings with a whole model's prior, and fits the prior's intervals to
/// the errors.
GapError calibrate_for_gaps(Prior& prior, const GapTest& test);

/// A table's estimates with 95% intervals, laid out as its values are.
struct FilledTable {
  RowMatrix values;  ///< the table's own readings are unchanged
  RowMatrix lower;
  RowMatrix upper;
  GapError error;
};

/// Learns from a table, and fills its gaps from the readings around them in space and time.
/// Collective; every rank gives the same tables, and gets the same result.
FilledTable fill(const Communicator& comm, const StationTable& stations,
                 const VariableTable& table);

}  // namespace vantage
