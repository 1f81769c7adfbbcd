#pragma once

#include <vector>

#include "vantage/core/design/problem/candidates.hpp"

namespace vantage {

/// A design, apart from any prior: its nodes' positions, ascending, and the readings at each.
struct SiteSet {
  std::vector<Index> positions = {};
  std::vector<Index> readings = {};

  static SiteSet of(const Design& design);

  Index size() const { return count_of(positions); }
  bool contains(Index position) const;
  /// With one reading at a node that it does not have.
  SiteSet with(Index position) const;
  /// Without its k-th node.
  SiteSet without(Index k) const;
};

/// The positions in any of some sets, ascending.
std::vector<Index> union_of(const std::vector<SiteSet>& sets);

/// For each of some positions, its index in an ascending list, or -1.
std::vector<Index> indices_in(const std::vector<Index>& list, const std::vector<Index>& positions);

}  // namespace vantage
