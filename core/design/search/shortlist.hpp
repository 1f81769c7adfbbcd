#pragma once

#include "vantage/core/design/bounds/relaxation.hpp"

namespace vantage {

/// A problem on some of each rank's candidates, and its relaxation's values there.
struct Shortlist {
  Problem problem;
  Relaxation relaxation;
};

/// Among very many candidates nearly all have a neighbour that is as good, and a pass over them
/// costs more than a whole local search. This keeps those that the relaxation favours most, overall
/// and in each stretch of the region. Empty if that would leave out few. Collective.
std::optional<Shortlist> shortlist(const Problem& problem, const Relaxation& relaxation);

}  // namespace vantage
