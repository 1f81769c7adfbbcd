#pragma once

#include "vantage/core/base/ranking.hpp"
#include "vantage/core/design/bounds/relaxed_model.hpp"

namespace vantage {

/// Solves a relaxation by column generation. `min_sites` is how many the budget must spread over,
/// and `start` gives a first guess if there are too many candidates to take all. Collective.
Relaxation solve_on_working_set(const Problem& problem, const RelaxedModel& model, Index min_sites,
                                const std::function<Relaxation()>& start);

/// The best candidate in each of `stretches` equal stretches of the nodes' sequence, among those
/// with a positive score. Near nodes score alike, so this gives variety. Collective.
std::vector<Ranked> best_per_stretch(const Problem& problem, const Vector& scores, Index stretches);

}  // namespace vantage
