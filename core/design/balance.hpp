#pragma once

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// The problem with objective weights under which a greedy design treats the variables fairly,
/// whatever their units. Without `goals`, each variable's error counts in proportion to its
/// `importance` and relative to the error that it is left with, so that the weighted geometric mean
/// is least. With them, the errors over their goals are evened out; an infinite goal is none.
/// A problem with one variable, or whose criterion is not the error, stays as it is. Collective.
Problem balanced(Problem problem, const std::vector<double>& importance,
                 const std::vector<double>& goals);

}  // namespace vantage
