#include "vantage/core/base/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace vantage {

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  return fmt::format("'{}{}'", text.substr(0, length), length < text.size() ? "..." : "");
}

std::string listed(const std::vector<std::string>& items, Index most, std::string_view last) {
  std::vector<std::string> shown(items.begin(), items.begin() + std::min(most, count_of(items)));
  if (shown.size() < items.size())
    shown.push_back(fmt::format("{} more", items.size() - shown.size()));
  std::string text;
  for (std::size_t i = 0; i < shown.size(); ++i) {
    if (i > 0) text += i + 1 < shown.size() ? ", " : fmt::format(" {} ", last);
    text += shown[i];
  }
  return text;
}

std::string listed_in_quotes(std::vector<std::string> items, Index most) {
  for (Index k = 0; k < std::min(most, count_of(items)); ++k) items[k] = in_quotes(items[k]);
  return listed(items, most);
}

std::string counted(Index count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace vantage
