#pragma once

#include <optional>

#include "vantage/core/model/model.hpp"
#include "vantage/sim/common/log.hpp"
#include "vantage/sim/input/options.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

struct EstimateArrays;

struct ReconstructRequest {
  Path model;  ///< its folder
  std::vector<Path> readings;
  Path estimates;
  std::optional<Path> deviations;
  InputOptions input;  ///< those that the history was read with count where these are silent
  bool check = false;  ///< only say what was read
  bool smooths = false;
  std::optional<Path> sites = {};  ///< a file of the only nodes whose readings count
  /// Takes the estimates, and any deviations, in the place of their files.
  EstimateArrays* arrays = nullptr;
};

/// Estimates every node in each row of a table of readings, and returns the text for the terminal.
/// The model is whole. `request.model` only names it in errors, and keeps its files from being
/// overwritten. It does not communicate.
std::string reconstruct_table(const Model& model, const ReconstructRequest& request, Log& log);

}  // namespace vantage
