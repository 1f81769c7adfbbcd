#pragma once

#include <fmt/core.h>

#include "vantage/core/base/error.hpp"

namespace vantage {

/// Throws InputError with a formatted message unless the condition holds. This header is not
/// installed.
template <class... Arguments>
void require_input(bool condition, fmt::format_string<Arguments...> message,
                   Arguments&&... arguments) {
  if (!condition) throw InputError(fmt::format(message, std::forward<Arguments>(arguments)...));
}

}  // namespace vantage
