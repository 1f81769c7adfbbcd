#pragma once

#include "vantage/sim/input/bytes/members.hpp"
#include "vantage/sim/input/readings/raw/observations.hpp"

namespace vantage {

/// The readings of one variable in some files of any format and shape. `known` are the nodes' ids,
/// unless the stations are to come from the readings. Later readings agree with their `history`.
/// Collective.
RawReadings read_observations(const InputContext& context, const std::vector<Path>& paths,
                              const IdMatcher* known, const ReadingsRecord* history = nullptr);

/// The same for one file in memory, on one rank.
RawReadings read_observations(const InputContext& context, std::vector<Member> members,
                              const IdMatcher* known);

}  // namespace vantage
