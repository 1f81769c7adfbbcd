#pragma once

#include <functional>
#include <optional>
#include <string>

namespace vantage {

/// What the variables of an MPI launcher say of this process.
struct Launch {
  std::string
      evidence;  ///< the variable that gave the size, or else the one that showed a launcher
  int size = 0;  ///< how many processes were started; 0 if that is not said
  int rank = 0;
};

using VariableLookup = std::function<std::optional<std::string>(const char* name)>;

/// Empty if the process should run alone, without MPI.
std::optional<Launch> detect_launch(const VariableLookup& variable, bool has_terminal);

/// The same for this process.
std::optional<Launch> detect_launch();

}  // namespace vantage
