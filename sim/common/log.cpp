#include "vantage/sim/common/log.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

void Log::warn(const std::string& message) {
  if (std::ranges::find(warnings_, message) != warnings_.end()) return;
  warnings_.push_back(message);
  if (level_ != Level::silent) fmt::print(stderr, "warning: {}\n", printable(message));
}

void Log::progress(const std::string& message, bool always) const {
  const double seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  if (level_ == Level::progress && (always || seconds > 1))
    fmt::print(stderr, "[{:.1f} s] {}\n", seconds, printable(message));
}

}  // namespace vantage
