#pragma once

#include <optional>

#include "vantage/sim/common/log.hpp"
#include "vantage/sim/input/input_options.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

struct ReconstructRequest {
  Path model;
  Path readings;
  Path estimates;
  std::optional<Path> deviations;
  InputOptions input;
};

/// Estimates every node in each row of a table of readings, and returns the text for the terminal.
/// It does not communicate.
std::string reconstruct_table(const ReconstructRequest& request, Log& log);

}  // namespace vantage
