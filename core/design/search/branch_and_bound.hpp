#pragma once

#include "vantage/core/design/search/incremental_design.hpp"

namespace vantage {

/// What an exact search established.
struct Proof {
  std::vector<Index> counts;  ///< the best new readings found
  Standing standing;
  /// No design within the limits has a lower objective. Infinite if there is none.
  double bound = -kInfinity;
  Index splits = 0;  ///< how many branches were divided
};

/// Branches on the readings at one candidate at a time. A branch is closed by its relaxation or by
/// a bound on its sites at that `effort`, or by trying all its designs once they are few. It stops
/// after about `work` multiplications. `problem` is regularized and whole on every rank, and has
/// one variable and a convex objective. The ranks of `comm` share the branches, and their number
/// does not change the result. Collective.
Proof branch_and_bound(const Communicator& comm, const Problem& problem, Proof incumbent,
                       double work, double effort = 1);

}  // namespace vantage
