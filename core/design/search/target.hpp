#pragma once

#include <functional>
#include <optional>

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// A variable's error, with the target weights, that no budget gets below: that of every reading
/// the caps allow. Collective.
double min_error(Problem problem, Index variable);

struct BudgetSearch {
  std::optional<Design> design;
  double reached = kInfinity;  ///< the least error of any design that was tried
};

/// Given the problem with a budget in place, returns a design or nothing.
using DesignForBudget = std::function<std::optional<Design>(const Problem&)>;

/// A design's error on the problem with a budget in place, such as joint_error. Collective.
using DesignError = std::function<double(const Problem&, const Design&)>;

/// The smallest or cheapest design of `design_for` that reaches an error, by doubling the budget
/// and then bisecting it. There is none if even the largest falls short. Collective.
BudgetSearch smallest_budget(const Problem& problem, double error,
                             const DesignForBudget& design_for, const DesignError& error_of);

}  // namespace vantage
