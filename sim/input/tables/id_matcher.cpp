#include "vantage/sim/input/tables/id_matcher.hpp"

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/headers.hpp"

namespace vantage {

std::string unpadded_id(std::string_view id) {
  const auto point = id.find_first_not_of("0123456789");
  if (point > 0 && point != std::string::npos && id.substr(point).starts_with(".0") &&
      id.find_first_not_of('0', point + 1) == std::string::npos)
    id = id.substr(0, point);
  while (id.size() > 1 && id.front() == '0' && is_digit(id[1])) id.remove_prefix(1);
  return folded(id);
}

IdMatcher::IdMatcher(const std::vector<std::string>& ids) {
  for (Index i = 0; i < count_of(ids); ++i) {
    if (!exact_.emplace(ids[i], i).second) continue;
    if (const auto [entry, fresh] = folded_.emplace(folded(ids[i]), i); !fresh) entry->second = -1;
    if (const auto [entry, fresh] = unpadded_.emplace(unpadded_id(ids[i]), i); !fresh)
      entry->second = -1;
  }
}

IdMatcher::Match IdMatcher::match(std::string_view id) const {
  if (const auto found = exact_.find(std::string(id)); found != exact_.end())
    return {found->second};
  if (const auto found = folded_.find(folded(id)); found != folded_.end())
    return {found->second, Spelling::other_case};
  if (const auto found = unpadded_.find(unpadded_id(id)); found != unpadded_.end())
    return {found->second, Spelling::altered};
  // R puts an X before a header that starts with a digit.
  const bool prefixed = id.size() > 1 && id.front() == 'X' && is_digit(id[1]);
  const auto bare = prefixed ? id.substr(1) : without_unit(id);
  const auto found = unpadded_.find(unpadded_id(bare));
  return {found == unpadded_.end() ? -1 : found->second, Spelling::altered};
}

}  // namespace vantage
