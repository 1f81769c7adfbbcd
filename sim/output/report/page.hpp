#pragma once

#include <string>
#include <string_view>

#include "vantage/sim/input/text/json.hpp"

namespace vantage {

/// One HTML file that opens offline: the data, the chart library, and the scripts that draw it.
std::string html_page(const Json& data, const std::vector<std::string_view>& scripts);

}  // namespace vantage
