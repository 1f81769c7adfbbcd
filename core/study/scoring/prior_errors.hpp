#pragma once

#include <vector>

#include "vantage/core/study/cases/problem_builder.hpp"
#include "vantage/core/study/cases/results.hpp"

// The errors that the prior itself expects of a design. All calls are collective.

namespace vantage {

/// For each variable. The problem is posed on the priors, and the design on the problem.
std::vector<ErrorFigures> prior_errors(const ProblemBuilder& builder, const Problem& problem,
                                       const std::vector<VariablePrior>& priors,
                                       const Design& design, const std::vector<Index>& shown_nodes);

/// The figures of all variables together, with each one's squared error times its weight. It does
/// not communicate.
ErrorFigures combined(const std::vector<ErrorFigures>& variables,
                      const std::vector<double>& weights);

}  // namespace vantage
