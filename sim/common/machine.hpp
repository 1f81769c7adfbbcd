#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// The least limit on memory along this process's control groups, of version 1 or 2, from its own
/// up to the root; infinite if there is none. `root` holds proc/ and sys/.
double control_group_memory(const std::filesystem::path& root);

/// The most memory that this process has held.
Index peak_memory_bytes();

/// The cores that this process may run on.
Index usable_cores();

/// The bytes that every rank can count on: the least part of a host, of a control group, or of a
/// process's limit. Collective.
double memory_per_rank(const Communicator& comm);

/// Says what is short if the ranks cannot hold that many bytes between them. Collective.
std::optional<std::string> memory_shortage(const Communicator& comm, double bytes);

/// Such as "1.25 GB".
std::string size_text(double bytes);

}  // namespace vantage
