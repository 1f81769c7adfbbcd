#pragma once

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// Raises a vanishing prior precision to a floor far below what one reading adds, so that the
/// posterior always exists. Objectives only fall by this, so bounds on them stay true. Collective.
Vector floored_precision(const Problem& problem, Index variable);

/// The problem that searches work on, with two extreme ratios limited.
///
/// Rank-one updates lose accuracy when a reading outweighs the prior by many orders of magnitude.
/// floored_precision limits that if there are readings enough for every coefficient. Otherwise the
/// whole prior is scaled, or, where residuals are part of the error, the strongest sites get noise.
/// And searches move one reading at a time, so a site that is far cheaper than the most expensive
/// may not take all the readings that the budget would buy there.
struct Regularized {
  Problem problem;
  bool bounds_hold;  ///< its optimum is that of the original, or negligibly below it
};
/// A design that is found on it must be transferred() back before it is scored. Collective.
Regularized regularized(Problem problem);

}  // namespace vantage
