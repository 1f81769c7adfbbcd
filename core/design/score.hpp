#pragma once

#include "vantage/core/design/objective/objective.hpp"

// A design's figures for all variables, when every reading arrives. The design must have the
// problem's priors, as transferred() gives it. Nothing here communicates.

namespace vantage {

/// The problem's objective; infinite if a flat prior stays undetermined.
double exact_cost(const Problem& problem, const Design& design);

/// Each variable's squared error, summed over the nodes with their target weights; infinite for one
/// that stays undetermined.
std::vector<double> variable_errors(const Problem& problem, const Design& design);

/// Those errors, summed with the variables' error weights.
double joint_error(const Problem& problem, const Design& design);

/// The variables' scores together, without a covariance: the errors summed with the error weights,
/// and the log determinants with the objective weights. Empty if one stays undetermined.
std::optional<Score> joint_score(const Problem& problem, const Design& design);

/// A bound that is held against an objective.
struct Certificate {
  double bound;
  double efficiency;
};
/// None if the bound is above the objective by more than rounding, and so is false.
std::optional<Certificate> certificate_of(const Problem& problem, double objective, double bound);

}  // namespace vantage
