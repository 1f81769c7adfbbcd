#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace vantage {

/// The quantity that a name speaks of, such as temperature for AirTC_Avg; or nothing.
std::string_view quantity_of(std::string_view name);

/// Whether a name, such as that of a sensor or a file, has the variable's as a word.
bool has_as_word(std::string_view name, std::string_view variable);
/// That, or whether it is of the same quantity.
bool speaks_of(std::string_view name, std::string_view variable);

/// The quantities of some names, if many have one and no one is that of nearly all; or none.
std::vector<std::string> quantities_among(const std::vector<std::string>& names);

}  // namespace vantage
