#include "vantage/core/graph/set_cover.hpp"

#include <algorithm>
#include <unordered_set>

#include "vantage/core/base/indices.hpp"

namespace vantage {

Index SetCover::uncovered() const {
  return nodes_.layout().comm().sum<Index>(
      std::count(covered_.begin(), covered_.begin() + nodes_.owned(), 0));
}

Index SetCover::gain_of(std::span<const Local> set) const {
  Index gain = count_of(set);
  for (const Local i : set) gain -= covered_[i];
  return gain;
}

void SetCover::cover_global(Index node) {
  if (const Local i = nodes_.local(node); i >= 0) covered_[i] = 1;
}

void SetCover::take_all(const NodeSets& sets) {
  std::vector<Index> shared;
  for (const Local i : sets.members) {
    if (std::exchange(covered_[i], 1) == 0 && nodes_.is_shared(i))
      shared.push_back(nodes_.global(i));
  }
  for (const Index node : nodes_.layout().comm().gather(shared)) cover_global(node);
}

/// Takes those of some sets, in their order, that still add `gain` when their turn comes. A set is
/// settled here unless it wants a node that another rank has, or that an unsettled set wants. All
/// ranks then settle the others alike.
std::vector<Ranked> SetCover::take_level(const NodeSets& sets, const std::vector<Ranked>& tied,
                                         Index gain) {
  const auto& comm = nodes_.layout().comm();
  std::vector<Ranked> taken;
  std::vector<Ranked> waiting;
  std::vector<Index> claims;  // for each of those, its position and the nodes that it wants
  for (const Ranked& set : tied) {
    const auto members = sets[set.index];
    if (gain_of(members) < gain) continue;
    if (std::ranges::none_of(members, [&](Local i) {
          return covered_[i] == 0 && (disputed_[i] != 0 || nodes_.is_shared(i));
        })) {
      for (const Local i : members) covered_[i] = 1;
      taken.push_back(set);
      continue;
    }
    waiting.push_back(set);
    claims.push_back(set.position);
    for (const Local i : members) {
      disputed_[i] = 1;
      if (covered_[i] == 0) claims.push_back(nodes_.global(i));
    }
  }
  for (const Ranked& set : waiting) {
    for (const Local i : sets[set.index]) disputed_[i] = 0;
  }

  claims = comm.gather(claims);
  const Index first = comm.sum_before(count_of(waiting));
  auto order = first_indices(count_of(claims) / (gain + 1));
  std::ranges::sort(order, {}, [&](Index k) { return claims[k * (gain + 1)]; });
  std::unordered_set<Index> granted;
  for (const Index k : order) {
    const auto wanted = std::span(claims).subspan(k * (gain + 1) + 1, gain);
    if (std::ranges::any_of(wanted, [&](Index node) { return granted.contains(node); })) continue;
    granted.insert(wanted.begin(), wanted.end());
    if (k >= first && k < first + count_of(waiting)) taken.push_back(waiting[k - first]);
  }
  for (const Index node : granted) cover_global(node);
  return taken;
}

/// Gains only fall, so each set is filed under the last that it was seen to have.
std::vector<Ranked> SetCover::take_greedily(const NodeSets& sets) {
  const auto& comm = nodes_.layout().comm();
  disputed_.assign(covered_.size(), 0);
  std::vector<std::vector<Local>> by_gain(1);
  for (Local k = 0; k < count_of(sets.owners); ++k) {
    by_gain.resize(std::max(by_gain.size(), sets[k].size() + 1));
    by_gain[sets[k].size()].push_back(k);
  }
  std::vector<Ranked> taken;
  while (true) {
    while (by_gain.size() > 1 && by_gain.back().empty()) by_gain.pop_back();
    const auto gain = static_cast<Index>(comm.max(static_cast<double>(by_gain.size() - 1)));
    if (gain == 0) return taken;
    by_gain.resize(gain + 1);
    std::vector<Ranked> tied;
    for (const Local k : std::exchange(by_gain.back(), {})) {
      const Index own = gain_of(sets[k]);
      if (own == gain) tied.push_back({static_cast<double>(gain), positions_[sets.owners[k]], k});
      if (own > 0) by_gain[std::min(own, gain - 1)].push_back(k);
    }
    std::sort(tied.begin(), tied.end());
    for (const Ranked& set : take_level(sets, tied, gain))
      taken.push_back({set.score, set.position, sets.owners[set.index]});
  }
}

}  // namespace vantage
