#pragma once

#include <string>
#include <vector>

#include "vantage/sim/input/text/json.hpp"

namespace vantage {

/// Rows as aligned columns, of which the first `left` are set to the left. Columns that are empty
/// in every row but the first are left out.
std::string aligned(std::vector<std::vector<std::string>> rows, std::size_t left = 0);

/// A JSON number to four digits, and "-" for one that does not exist.
std::string short_number(const Json& value);

/// Without an exponent, where that is as short.
std::string three_digits(double value);

}  // namespace vantage
