#pragma once

#include "vantage/sim/input/readings/readings.hpp"

namespace vantage {

/// The options for later tables: the same, with what reading the history has settled.
InputOptions options_after(InputOptions options, const Readings& history);

/// Readings of nodes that are known already, on the clock and the step of their history if there is
/// one. Does not communicate.
Readings read_later_readings(const InputContext& context, const std::vector<Path>& paths,
                             const std::vector<std::string>& ids, ReadingsUse use,
                             const std::optional<ReadingsRecord>& history);

}  // namespace vantage
