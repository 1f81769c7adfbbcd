#pragma once

#include "vantage/sim/input/readings/raw/observations.hpp"

namespace vantage {

/// Settles by a table's readings whether its points group thousands, as in 980 beside 1.055. Throws
/// InputError where commas may set off a code, as in +0056,1. Collective.
void settle_number_form(const InputContext& context, ReadingsTable& source);

/// Converts all values to one unit, and names it: the `wanted` one, or else the commonest. Throws
/// InputError if some cannot be converted exactly. Collective.
void settle_unit(const InputContext& context, RawReadings& all, const std::string& wanted);

}  // namespace vantage
