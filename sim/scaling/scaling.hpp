#pragma once

#include "vantage/sim/common/log.hpp"
#include "vantage/sim/scaling/scaling_model.hpp"

namespace vantage {

struct ScalingRequest {
  Path scenario;
  std::vector<std::string> overrides;
  std::vector<Index> ranks;
  bool weak = false;  ///< the scenario's nodes are those of each rank
  /// A command and its arguments. {ranks} stands for the count; without it, -n and the count
  /// follow.
  std::vector<std::string> launcher{"mpirun"};
  Path folder;
  Index cores = 0;  ///< 0: this machine's under the default launcher, and otherwise unknown
  Interconnect network;
};

/// Runs the scenario at each rank count through the launcher, writes scaling.json and
/// scaling.html, and returns the text for the terminal. It does not communicate.
std::string run_scaling(ScalingRequest request, Log& log);

}  // namespace vantage
