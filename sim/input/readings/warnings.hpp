#pragma once

#include "vantage/sim/input/readings/raw/observations.hpp"

// The functions that take observations are collective.

namespace vantage {

/// Warns of a value that lies far from all others, and is repeated or looks like a code for a gap.
/// Those of a negative station are left out.
void warn_of_far_values(const InputContext& context, const RawReadings& observations);

/// Warns of each column that grades the readings, varies, and is not used by input.where.
void warn_of_quality_columns(const InputContext& context, const RawReadings& observations);

/// Spellings of one unit, such as µg/m³ and UG/M3, have one key.
std::string unit_key(std::string_view unit);

/// The commonest unit that the tables give. Warns if they give several.
std::string find_unit(const InputContext& context, const RawReadings& observations);

/// Points that may group thousands, and commas that may set off a code.
void warn_of_number_forms(const InputContext& context, const RawReadings& all);

}  // namespace vantage
