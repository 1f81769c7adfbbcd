#pragma once

#include <optional>

#include "vantage/core/design/bounds/sites/gain_majorant.hpp"

// One branch of an exact search, on a regularized problem that is whole on this rank.

namespace vantage {

/// The designs with lower ≤ new readings ≤ upper.
struct Branch {
  std::vector<Index> lower;
  std::vector<Index> upper;
  double bound = -kInfinity;
  /// The one that has beaten fractional readings at the root, if any, and its last design weights.
  const SiteRelaxation* relaxation = nullptr;
  Vector design_weights = {};
};

/// One side of a split has at most that many new readings at the candidate, and the other more.
struct BranchSplit {
  Index candidate;
  Index readings;
};

/// What the search as a whole has to spend, and to beat.
struct BranchLimits {
  double cutoff;
  double work_left;
  double effort;
};

/// What examining a branch has shown.
struct Finding {
  double work = 0;
  double bound = kInfinity;
  std::optional<BranchSplit> split = {};  ///< none if the branch is closed or given up
  std::vector<Index> counts = {};         ///< its best design, if it was enumerated and has one
  Vector design_weights = {};             ///< these two are as in SiteBound, if one was used
  Vector reduced_gains = {};
};

/// Closes each branch by a bound or by enumeration, whichever promises to be cheaper, or else
/// splits it. The ranks share them. Collective.
std::vector<Finding> examine_branches(const Communicator& comm, const Problem& whole,
                                      const std::vector<Branch>& branches,
                                      const BranchLimits& branch_limits);

/// The same for the root, which also settles the bound that serves below it. Collective.
Finding examine_root(const Communicator& comm, const Problem& whole, Branch& root,
                     const BranchLimits& branch_limits);

/// Fixes the sites whose other choice cannot beat the cutoff, and returns the least bound of what
/// it has thus cut off.
double fix_sites(Branch& branch, const Finding& finding, double cutoff);

}  // namespace vantage
