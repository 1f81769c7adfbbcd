#pragma once

#include <functional>

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// Whether any site's readings may fail to arrive. Collective.
bool has_packet_loss(const Problem& problem);

/// Each reading arrives on its own, with its site's `delivery`. Calls visit(arrived, probability)
/// for every pattern if there are at most `max_patterns`, and otherwise for that many random ones.
/// A reading's fate in a random pattern is the same in every design. Returns whether all were
/// visited.
using PatternVisitor = std::function<void(const Design& arrived, double probability)>;
bool for_each_loss_pattern(const Design& design, Index max_patterns, std::uint64_t seed,
                           const PatternVisitor& visit);

/// As many patterns as `work` multiplications pay for, from `min_patterns` to `max_patterns`.
Index patterns_within(const Design& design, double work, Index min_patterns, Index max_patterns);

/// Averages over which readings arrive. They are infinite if some pattern leaves a flat prior
/// undetermined.
struct ExpectedScore {
  double objective = 0;
  double error = 0;   ///< the squared error over all nodes, with the variables' error weights
  bool exact = true;  ///< summed over every pattern of losses, rather than over a sample of them
};
/// The figures of one pattern: the readings of `arrived` all arrive.
ExpectedScore pattern_score(const Problem& problem, const Design& arrived);
ExpectedScore expected_score(const Problem& problem, const Design& design, std::uint64_t seed);

}  // namespace vantage
