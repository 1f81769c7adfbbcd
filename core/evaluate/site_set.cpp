#include "vantage/core/evaluate/site_set.hpp"

#include <algorithm>
#include <set>

#include "vantage/core/base/arguments.hpp"

namespace vantage {

SiteSet SiteSet::of(const Design& design) {
  SiteSet set{std::vector<Index>(design.readings.size()), design.readings};
  std::ranges::transform(design.nodes.sites, set.positions.begin(), &Site::position);
  return set;
}

bool SiteSet::contains(Index position) const {
  return std::ranges::binary_search(positions, position);
}

SiteSet SiteSet::with(Index position) const {
  require_length("readings", count_of(readings), size(), "position");
  SiteSet set = *this;
  const auto k = std::ranges::lower_bound(positions, position) - positions.begin();
  set.positions.insert(set.positions.begin() + k, position);
  set.readings.insert(set.readings.begin() + k, 1);
  return set;
}

SiteSet SiteSet::without(Index k) const {
  require_length("readings", count_of(readings), size(), "position");
  require_between({"k"}, k, 0, size() - 1);
  SiteSet set = *this;
  set.positions.erase(set.positions.begin() + k);
  set.readings.erase(set.readings.begin() + k);
  return set;
}

std::vector<Index> union_of(const std::vector<SiteSet>& sets) {
  std::set<Index> all;
  for (const SiteSet& set : sets) all.insert(set.positions.begin(), set.positions.end());
  return {all.begin(), all.end()};
}

std::vector<Index> indices_in(const std::vector<Index>& list, const std::vector<Index>& positions) {
  std::vector<Index> indices(positions.size());
  std::ranges::transform(positions, indices.begin(), [&](Index position) -> Index {
    const auto found = std::ranges::lower_bound(list, position);
    return found != list.end() && *found == position ? found - list.begin() : -1;
  });
  return indices;
}

}  // namespace vantage
