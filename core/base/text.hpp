#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "vantage/core/base/types.hpp"

// Parts of messages.

namespace vantage {

/// In quotes, and cut short if it is long.
std::string in_quotes(std::string_view text);
/// "a, b and c", with at most `most` named and the others counted.
std::string listed(const std::vector<std::string>& items, Index most = 5,
                   std::string_view last = "and");
/// The same with each item in quotes.
std::string listed_in_quotes(std::vector<std::string> items, Index most = 5);
/// "1 row", "2 rows".
std::string counted(Index count, std::string_view noun);

}  // namespace vantage
