#pragma once

#include <string>
#include <string_view>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// Each of several ranks writes its bytes into one existing file, at its own offset. MPI-IO keeps
/// writes that do not overlap intact on any file system, while plain writes to one page from two
/// hosts can undo each other under NFS. Returns what went wrong on this rank, or nothing.
/// Collective.
std::string write_together(const Communicator& comm, const std::string& path, Index offset,
                           std::string_view bytes);

}  // namespace vantage
