#pragma once

#include "vantage/sim/common/log.hpp"
#include "vantage/sim/run/estimate_request.hpp"

namespace vantage {

/// Estimates every node in each row of a table of readings, and returns the text for the terminal.
/// The model is whole. `request.model` only names it in errors, and keeps its files from being
/// overwritten. It does not communicate.
std::string reconstruct_table(const Model& model, const EstimateRequest& request, Log& log);

}  // namespace vantage
