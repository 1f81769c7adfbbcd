#include "vantage/core/design/balance.hpp"

#include <algorithm>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/design/score.hpp"
#include "vantage/core/design/search/incremental_design.hpp"

namespace vantage {

Problem balanced(Problem problem, const std::vector<double>& importance,
                 const std::vector<double>& goals) {
  constexpr int kRounds = 3;
  // A variable that is known to within this fraction of its variance is not worth more sites.
  constexpr double kMinErrorFraction = 1e-3;
  const Index count = problem.variable_count();
  if (count == 1 || !objective_of(problem.criterion).is_error()) return problem;
  require_length("importance", count_of(importance), count, "variable");
  if (!goals.empty()) require_length("goals", count_of(goals), count, "variable");
  for (Index v = 0; v < count; ++v) require_non_negative({"importance", v}, importance[v]);
  for (Index v = 0; v < count_of(goals); ++v) {
    require_that(goals[v] > 0, {"goals", v}, goals[v], "above 0");
    problem.variables[v].objective_weight = 1 / goals[v];
  }
  for (int round = 0; round < kRounds; ++round) {
    const Problem searched = regularized(problem).problem;
    auto errors =
        variable_errors(problem, design_of_counts(problem, greedy_design(searched).counts()));
    problem.comm.max_each(errors);
    for (Index v = 0; v < count; ++v) {
      ProblemVariable& variable = problem.variables[v];
      const double error =
          positive_or(std::max(errors[v], kMinErrorFraction * variable.prior_error()));
      variable.objective_weight = goals.empty()
                                      ? importance[v] / error
                                      : variable.objective_weight * square(error / goals[v]);
    }
    // Errors of 0 must not scale the weights without limit.
    const double total = objective_sum(problem, [&](Index v) {
      return std::max(errors[v], problem.variables[v].error_resolution);
    });
    for (ProblemVariable& variable : problem.variables)
      variable.objective_weight /= positive_or(total, 1);
  }
  return problem;
}

}  // namespace vantage
