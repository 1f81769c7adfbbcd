#pragma once

#include "vantage/core/design/problem/problem.hpp"

// What a problem's parts must satisfy. Each check throws InputError, on this rank alone.

namespace vantage {

void require_valid(const Limits& limits);
/// The prior must have a row for each of this rank's `sites`.
void require_valid(const WeightedPrior& variable, Index sites);
/// Of a problem's sites and its variables there, under its limits.
void require_valid_candidates(const Problem& problem);
/// Of a design among so many nodes. All ranks judge it alike.
void require_valid(const Design& design, Index nodes);
/// That a design's nodes and variables are those of the problem. All ranks judge it alike.
void require_fits(const Problem& problem, const Design& design);

}  // namespace vantage
