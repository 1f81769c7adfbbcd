#pragma once

#include <cstdint>

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// Scales non-negative weights into expected new readings that sum to the budget, with none above
/// its candidate's cap. The caps must sum to at least the budget. Collective.
Vector capped_readings(const Problem& problem, const Vector& weights);

/// Systematic rounding: one uniform draw against the running sum of the expected readings, in the
/// nodes' sequence. Each count is the floor or ceiling of its expectation and is unbiased, and the
/// counts sum to the budget.
///
/// The draw settles the total of each group of 1,024 nodes; a second draw, conditioned on that
/// total, places the readings within the group. Otherwise the eigensolver's last digits, summed
/// over a million nodes, could move a reading to the next node.
class Rounding {
 public:
  /// `expected` sums to the problem's budget over all ranks. Collective.
  Rounding(const Problem& problem, const Vector& expected);

  /// This rank's picks in one draw. Collective.
  std::vector<Pick> draw(std::uint64_t seed, Index number) const;

 private:
  struct Slot {
    Index sequence;
    Index mass;  ///< in 1 / unit_ of a reading; once sorted, the running sum before this slot
    Index rank;
    Index index;
  };

  Communicator comm_;
  Index unit_ = 0;
  Index excess_ = 0;         ///< what rounding to units added to the total mass
  Index mass_before_ = 0;    ///< on earlier ranks
  std::vector<Slot> slots_;  ///< of whole groups, then one that marks the end
  std::vector<Index> group_starts_;
};

}  // namespace vantage
