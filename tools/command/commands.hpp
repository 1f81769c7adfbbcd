#pragma once

#include <string>
#include <vector>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// Carries out the arguments of the vantage command, and returns what to print. Collective.
std::string run_command_line(const Communicator& world, std::vector<std::string> arguments);

struct OptionHelp {
  std::string name;  ///< a flag, or the placeholder of a positional argument
  std::string placeholder;
  std::string help;
  bool required;
};

struct CommandHelp {
  std::string name;
  std::string help;
  std::vector<OptionHelp> options = {};
};

/// What --help says of each command, for the man page.
std::vector<CommandHelp> describe_commands();

}  // namespace vantage
