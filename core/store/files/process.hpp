#pragma once

#include <array>

#include "vantage/core/base/types.hpp"

namespace vantage {

std::array<char, 256> host_name();

/// A process, told apart from any other on any host at any time.
struct ProcessIdentity {
  Index host = 0;  ///< a digest of the host's name, its boot and its namespace of process ids
  Index id = 0;
  Index start = 0;  ///< in ticks since the boot
};
ProcessIdentity this_process();
/// For a process of this host.
bool is_running(const ProcessIdentity& process);

}  // namespace vantage
