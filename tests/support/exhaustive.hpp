#pragma once

#include <array>

#include "vantage/tests/support/support.hpp"

namespace vantage {

/// The least objective over every design, with the limits judged straight from their definitions.
/// Infinite if no design meets them.
double exhaustive_optimum(const WholeProblem& whole);

/// The least weighted sum of two variables' objectives, over every design that reads as many sites
/// as the first one's budget, each once.
double exhaustive_joint_optimum(const std::vector<WholeProblem>& variables,
                                const std::array<double, 2>& weights);

/// A seeded problem with a random mix of constraints.
WholeProblem constrained_problem(std::uint64_t seed, Index nodes, Index budget);

}  // namespace vantage
