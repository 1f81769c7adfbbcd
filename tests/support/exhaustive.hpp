#pragma once

#include "vantage/tests/support/support.hpp"

namespace vantage {

/// The least objective over every design, with the limits judged straight from their definitions.
/// Infinite if no design meets them.
double exhaustive_optimum(const WholeProblem& whole);

/// A seeded problem with a random mix of constraints.
WholeProblem constrained_problem(std::uint64_t seed, Index nodes, Index budget);

}  // namespace vantage
