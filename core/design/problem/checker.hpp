#pragma once

#include <string>

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// A limit that a design breaks.
struct Violation {
  std::string limit;  ///< as a scenario names it: budget, repeats, forbidden, spacing, ...
  std::string what;
  std::vector<Index> positions;  ///< of the nodes concerned
};

/// Checks a design against the limits as they were stated. It shares no bookkeeping with the
/// searches, so that it can catch their faults.
std::vector<Violation> check_design(const Problem& problem, const Design& design);

}  // namespace vantage
