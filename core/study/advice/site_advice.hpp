#pragma once

#include "vantage/core/study/cases/results.hpp"
#include "vantage/core/study/cases/solver.hpp"

namespace vantage {

/// Gives an evaluated case the advice on each of its sites, and the RMSE after each addition.
/// Collective.
void advise_on_sites(const ProblemBuilder& builder, const Evaluator& evaluator,
                     const Advisor& advisor, Case& result);

/// Has the case's method place its sites again on each fold's prior, and counts how often each new
/// site with a history is chosen. Collective.
void count_folds(const ProblemBuilder& builder, const Model& model,
                 const std::vector<double>& error_weights, Case& result);

}  // namespace vantage
