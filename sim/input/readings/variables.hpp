#pragma once

#include "vantage/sim/input/readings/readings.hpp"

// Several variables, each of which is read as if it were the only one.

namespace vantage {

/// The readings of each of the options' variables, or of the only one. Files that are each named
/// after one of several variables are taken to hold that one. `histories`, if any, are those that
/// they are to agree with. Collective.
std::vector<RawReadings> read_variables(const InputContext& context, const std::vector<Path>& paths,
                                        const IdMatcher* known,
                                        const std::vector<ReadingsRecord>& histories = {});

/// Makes equal times mean the same in all of them. Throws InputError if they are of different
/// kinds.
void match_times(std::vector<Readings>& variables);

}  // namespace vantage
