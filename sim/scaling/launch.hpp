#pragma once

#include <string>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// Whether a launcher's ranks will all be on this host, as far as can be told.
bool is_local_launcher(const std::vector<std::string>& launcher);

/// Sets the variables of open-mpi.env that the user has not.
void prepare_open_mpi(bool local);

/// The launcher's words for that many ranks.
std::vector<std::string> launch_words(std::vector<std::string> words, Index ranks);

/// Runs a command, without a shell and with its standard output discarded, and returns its exit
/// status. If this process is told to end meanwhile, it ends the command and all that it started,
/// and throws Failure. If it is killed, the command is told to end.
int run_command(std::vector<std::string> words);

}  // namespace vantage
