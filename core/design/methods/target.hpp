#pragma once

#include <functional>
#include <optional>

#include "vantage/core/design/problem.hpp"

namespace vantage {

/// The weighted error that no budget gets below: that of every reading the caps allow. Collective.
double least_error(Problem problem);

struct BudgetSearch {
  std::optional<Design> design;
  double reached = kInfinity;  ///< the least error of any design that was tried
};

/// Given the problem with a budget in place, returns a design or nothing.
using DesignForBudget = std::function<std::optional<Design>(const Problem&)>;

/// The smallest or cheapest design of `design_for` that reaches a weighted error, by doubling the
/// budget and then bisecting it. There is none if even the largest falls short. Collective.
BudgetSearch smallest_budget(const Problem& problem, double error,
                             const DesignForBudget& design_for);

/// The same for any measure of a design's error on the problem, which is collective.
using DesignError = std::function<double(const Problem&, const Design&)>;
BudgetSearch smallest_budget(const Problem& problem, double error,
                             const DesignForBudget& design_for, const DesignError& error_of);

}  // namespace vantage
