#pragma once

#include <string>
#include <vector>

#include "vantage/sim/run/reconstruct.hpp"
#include "vantage/sim/scenario/scenario.hpp"

namespace vantage {

/// Carries out the arguments of the vantage command, and returns what to print. Collective.
std::string run_command_line(const Communicator& world, std::vector<std::string> arguments);

/// What a line of place or run asks for. Collective.
Scenario scenario_of_command(const Communicator& world, std::vector<std::string> arguments);
/// The same for reconstruct.
ReconstructRequest request_of_command(std::vector<std::string> arguments);

}  // namespace vantage
