#pragma once

#include <string>

#include "vantage/core/design/search/best.hpp"

namespace vantage {

/// Why a method found no design.
struct Conflict {
  /// Limits, as a scenario names them, that cannot be met together, and from which none can be
  /// dropped.
  std::vector<std::string> limits;
  bool proven = false;  ///< otherwise a search found no design, but there may be one
};

/// Finds the conflict by a deletion filter. Empty if a design does meet the limits. The problem
/// needs no prior. Collective.
std::optional<Conflict> find_conflict(const Problem& problem, const SearchOptions& options);

}  // namespace vantage
