#pragma once

#include "vantage/sim/study/results.hpp"

// The figures of one design. The functions that take a problem are collective.

namespace vantage {

/// The squared error over all nodes for the plan's estimator; none if that is undetermined.
std::optional<double> expected_error(const Problem& problem, const Design& design,
                                     const TrialPlan& plan);

/// Its mean over roundings of the expected readings.
Estimate error_over_draws(const Problem& problem, const Vector& expected, Index draws,
                          const TrialPlan& plan);

/// A bound that is held against an objective.
struct Certificate {
  double bound;
  double efficiency;
};
/// None if the bound is above the objective by more than rounding, and so is false.
std::optional<Certificate> certificate_of(const Problem& problem, double objective, double bound);

/// For a certified result of exact readings under criterion D, whose prior is that covariance's.
void add_entropy(const Matrix& covariance, const Problem& problem, CaseResult& result);

ReplayFigures figures_of(const ReplayScore& score, Index rows);

}  // namespace vantage
