#pragma once

#include <memory>

#include "vantage/core/base/random.hpp"
#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// How expected readings become whole ones. Under each rule the counts are unbiased and sum to the
/// budget. Under the first two, each is the floor or the ceiling of its expectation.
enum class RoundingRule {
  random,       ///< the distribution does not depend on the nodes' order or places
  spread,       ///< balanced over the graph
  independent,  ///< draws with replacement, which cannot keep to the sites' caps
};

/// Scales non-negative weights into expected new readings that sum to the budget, with none above
/// its candidate's cap. The caps must sum to at least the budget. Collective.
Vector capped_readings(const Problem& problem, const Vector& weights);

/// Draws whole readings. The nodes are put in an order, and the budget is divided between its two
/// halves, then between their halves, and so on, each time by a random choice of its own. No period
/// of the order can resonate with that, and the eigensolver's last digits hardly ever change it.
/// A draw does not depend on the number of ranks.
class Rounding {
 public:
  virtual ~Rounding() = default;

  /// `expected` sums to the problem's budget over all ranks. Collective.
  static std::unique_ptr<Rounding> of(const Problem& problem, const Vector& expected,
                                      RoundingRule rule);

  /// This rank's picks in one draw. Collective.
  virtual std::vector<Pick> draw(std::uint64_t seed, Index number) const = 0;
};

/// The rule `spread` for values that are in order already, and may have any sum.
std::vector<Index> round_in_order(const Vector& expected, RandomStream random);

}  // namespace vantage
