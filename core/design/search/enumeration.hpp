#pragma once

#include "vantage/core/design/search/incremental_design.hpp"

namespace vantage {

// Exhaustive search, for a regularized problem that is whole on this rank.

struct Enumerated {
  Standing standing;
  std::vector<Index> counts;  ///< the best design's new readings; empty if none meets the limits
  double work = 0;
};

/// About how many multiplications trying every design takes; infinite if it is out of the question.
double enumeration_work(const Problem& problem);

/// Tries every design. enumeration_work must be finite.
Enumerated enumerate_designs(const Problem& problem);

}  // namespace vantage
