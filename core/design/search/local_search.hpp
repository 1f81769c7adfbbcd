#pragma once

#include "vantage/core/base/random.hpp"
#include "vantage/core/design/search/incremental_design.hpp"

namespace vantage {

/// The factor on the work that a search from a design is given. It is below 1 for a few sites under
/// a wide prior, where moves are cheap and the search stops finding better designs sooner.
double work_scale(const Problem& problem, const Design& start);

/// Fedorov's exchange: moves single readings, and under costs trades an expensive one for several
/// cheap ones, until no such move improves the design or its work reaches `work_limit`. The problem
/// is whole on this rank.
void descend(IncrementalDesign& design, double work_limit);

/// Iterated local search: perturbs the design, descends, and keeps what is better. It ends after
/// `work` multiplications, or `patience` perturbations in a row that gain nothing.
IncrementalDesign perturb_and_descend(IncrementalDesign design, RandomStream random, double work,
                                      Index patience);

}  // namespace vantage
