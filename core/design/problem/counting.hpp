#pragma once

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// Whether counting alone shows that no design meets the limits. Collective.
bool plainly_infeasible(const Problem& problem);

}  // namespace vantage
