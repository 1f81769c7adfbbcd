#pragma once

#include "vantage/sim/input/readings/readings.hpp"
#include "vantage/sim/run/estimate_request.hpp"

namespace vantage {

/// The readings that reconstruct or fill is given, for a whole model. Nothing here communicates.
struct LaterTable {
  /// Reads them, and sets aside what is faulty. Throws InputError if they are not like the model's
  /// history.
  LaterTable(const Model& model, const EstimateRequest& request, Log& log);

  std::vector<SensorReadings> readings;  ///< for each of the model's variables
  std::vector<Readings> read;            ///< what was read of some, without its values
  InputContext context;
  std::vector<Index> variables;  ///< which those are

  /// How many nodes have a column.
  Index stations() const;
};

}  // namespace vantage
