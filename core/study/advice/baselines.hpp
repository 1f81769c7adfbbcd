#pragma once

#include "vantage/core/base/random.hpp"
#include "vantage/core/design/problem/problem.hpp"

// Ways to choose new sites in a problem that is whole on this rank. They give candidates' indices,
// and no more than are open.

namespace vantage {

/// In the order in which a greedy design takes them, within every limit but the budget.
std::vector<Index> greedy_sites(const Problem& problem, Index count);

/// These two heed only which candidates are open.
std::vector<Index> random_sites(const Problem& problem, Index count, RandomStream random);

/// Spatial coverage sampling: the candidates nearest to the centres of k-means, in which the
/// existing sites are centres that do not move.
std::vector<Index> spread_sites(const Problem& problem, Index count);

}  // namespace vantage
