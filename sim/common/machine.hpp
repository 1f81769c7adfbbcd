#pragma once

#include <optional>
#include <string>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// The most memory that this process has held.
Index peak_memory_bytes();

/// The cores that this process may run on.
Index usable_cores();

/// The bytes that every rank can count on: the least share of a host, of a control group, or of a
/// process's limit. Collective.
double memory_per_rank(const Communicator& comm);

/// Says what is short if the ranks cannot hold that many bytes between them. Collective.
std::optional<std::string> memory_shortage(const Communicator& comm, double bytes);

/// Such as "1.25 GB".
std::string size_text(double bytes);

}  // namespace vantage
