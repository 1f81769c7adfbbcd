#pragma once

#include <cstdint>

#include "vantage/core/design/bounds/relaxation.hpp"
#include "vantage/core/design/problem/problem.hpp"
#include "vantage/core/design/search/rounding.hpp"

namespace vantage {

struct SearchOptions {
  std::uint64_t seed = 1;
  /// Scales the work, which is counted in multiplications so that runs repeat. At 0 the search only
  /// descends from its starts.
  double effort = 1;
  RoundingRule rounding = RoundingRule::random;  ///< of the methods that give design weights
};

struct SearchResult {
  Design design;
  bool feasible = false;
  /// No design within the limits has a lower objective; infinite if it is proven that there is
  /// none.
  double bound = -kInfinity;
};

/// The best design that can be found: exchange with perturbation from greedy and from rounded
/// relaxations, then branch and bound if the problem is small. The ranks share the work, and their
/// number does not change the result. Collective.
SearchResult search_best(const Problem& problem, const Relaxation& relaxation,
                         const SearchOptions& options);

/// This rank's candidates that deserve a place in a search that every rank holds: all of a small
/// problem's, or else those that the relaxation favours and those of the given designs. Collective.
std::vector<Index> promising_candidates(const Problem& problem, const Relaxation& relaxation,
                                        const std::vector<Design>& designs);

}  // namespace vantage
