#include "vantage/core/design/score.hpp"

#include <algorithm>

#include "vantage/core/design/problem/arguments.hpp"

namespace vantage {

double exact_cost(const Problem& problem, const Design& design) {
  require_fits(problem, design);
  return objective_of(problem).value(problem, design);
}

std::vector<double> variable_errors(const Problem& problem, const Design& design) {
  std::vector<double> errors(problem.variables.size(), kInfinity);
  for (Index v = 0; v < problem.variable_count(); ++v) {
    if (const auto score = score_variable(problem, design, v)) errors[v] = score->weighted_error;
  }
  return errors;
}

double joint_error(const Problem& problem, const Design& design) {
  const auto score = joint_score(problem, design);
  return score ? score->weighted_error : kInfinity;
}

std::optional<Score> joint_score(const Problem& problem, const Design& design) {
  Score sum;
  for (Index v = 0; v < problem.variable_count(); ++v) {
    const auto score = score_variable(problem, design, v);
    if (!score) return std::nullopt;
    const ProblemVariable& variable = problem.variables[v];
    sum.error += variable.error_weight * score->error;
    sum.weighted_error += variable.error_weight * score->weighted_error;
    sum.logdet += variable.objective_weight * score->logdet;
  }
  return sum;
}

std::optional<Certificate> certificate_of(const Problem& problem, double objective, double bound) {
  if (efficiency(problem, objective, bound) > 1 + kOptimalityGap) return std::nullopt;
  bound = std::min(bound, objective);
  return Certificate{bound, efficiency(problem, objective, bound)};
}

}  // namespace vantage
