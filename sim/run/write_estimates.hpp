#pragma once

#include "vantage/sim/run/later_table.hpp"

namespace vantage {

struct WrittenEstimates {
  Index rows = 0;
  std::string files;  ///< their names, for the terminal
};

/// Estimates every node of a whole model in each row, and writes what the request asks for. The
/// files appear only when all are complete. It takes the values out of the table's readings.
WrittenEstimates write_estimates(const Model& model, LaterTable& table,
                                 const std::vector<std::string>& table_ids,
                                 const EstimateRequest& request, const EstimateOptions& options);

}  // namespace vantage
