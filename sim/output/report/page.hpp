#pragma once

#include <string>
#include <string_view>

#include "vantage/sim/input/text/json.hpp"

namespace vantage {

/// One HTML file that opens offline: the data, the chart library, and the script that draws it.
std::string html_page(const Json& data, std::string_view script);

}  // namespace vantage
