#include "vantage/core/design/objective/objective.hpp"

#include <algorithm>

namespace vantage {

double Objective::efficiency(const Problem& problem, double value, double bound) const {
  if (std::abs(value - bound) <= resolution(problem)) return 1;
  if (value > 0) return std::max(bound / value, 0.0);
  return bound > 0 ? kInfinity : 1;
}

double Objective::move_work(const Problem& problem) const {
  const auto candidates = static_cast<double>(problem.candidates.size());
  double work = kCallWork + 20 * candidates;
  for (const ProblemVariable& variable : problem.variables) {
    const auto width = static_cast<double>(variable.width());
    work += width * (candidates + 3 * width);
  }
  return work;
}

std::unique_ptr<Gains> CriterionObjective::gains(const Problem& problem,
                                                 const Design& design) const {
  std::vector<std::unique_ptr<Gains>> terms;
  std::vector<double> weights;
  for (Index v = 0; v < problem.variable_count(); ++v) {
    terms.push_back(variable_gains(problem, v, design));
    weights.push_back(problem.variables[v].objective_weight);
  }
  return weighted_gains(std::move(terms), std::move(weights));
}

double CriterionObjective::value(const Problem& problem, const Design& design) const {
  return objective_sum(problem, [&](Index v) {
    const auto score = score_variable(problem, design, v);
    return score ? variable_value(*score) : kInfinity;
  });
}

std::span<const CriterionObjective* const> objectives() {
  static const std::array kObjectives{&a_optimality(), &d_optimality(), &e_optimality()};
  return kObjectives;
}

const CriterionObjective& objective_of(Criterion criterion) {
  return *objectives()[static_cast<std::size_t>(criterion)];
}

const Objective& objective_of(const Problem& problem) {
  if (problem.custom_objective) return *problem.custom_objective;
  return objective_of(problem.criterion);
}

}  // namespace vantage
