#pragma once

#include <string_view>

namespace vantage {

/// A file that is built into the binary, by its name: the report's, or the launcher's settings.
std::string_view asset(std::string_view name);

}  // namespace vantage
