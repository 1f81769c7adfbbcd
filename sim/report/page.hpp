#pragma once

#include <string>
#include <string_view>

#include "vantage/sim/input/text/json.hpp"

namespace vantage {

/// A file of sim/report/assets, or the chart library, as built into the binary.
std::string_view asset(std::string_view name);

/// One HTML file that opens offline: the data, the chart library, and the scripts that draw it.
std::string html_page(const Json& data, const std::vector<std::string_view>& scripts);

}  // namespace vantage
