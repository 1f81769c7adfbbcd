#include "vantage/core/evaluate/evaluation.hpp"

#include <algorithm>

namespace vantage {

Evaluation combined(std::vector<PlanningError> variables, const std::vector<double>& weights) {
  if (variables.size() == 1) return {variables.front(), variables};
  const auto sum = [&](auto figure) { return root_sum_of_squares(variables, weights, figure); };
  std::vector<std::optional<MeasuredError>> measured(variables.size());
  std::ranges::transform(variables, measured.begin(), &PlanningError::cross_validated);
  const PlanningError all{sum(&PlanningError::rmse).value(),
                          sum(&PlanningError::low).value(),
                          sum(&PlanningError::high).value(),
                          std::ranges::max(variables, {}, &PlanningError::basis).basis,
                          combined(measured, weights),
                          sum(&PlanningError::no_history_rmse)};
  return {all, std::move(variables)};
}

std::optional<MeasuredError> combined(const std::vector<std::optional<MeasuredError>>& variables,
                                      const std::vector<double>& weights) {
  if (variables.size() == 1) return variables.front();
  std::vector<MeasuredError> parts;
  std::optional<double> coverage = 0;
  for (const auto& variable : variables) {
    if (!variable) return std::nullopt;
    parts.push_back(*variable);
    coverage = coverage && variable->coverage95
                   ? std::optional(*coverage +
                                   *variable->coverage95 / static_cast<double>(variables.size()))
                   : std::nullopt;
  }
  return MeasuredError{std::ranges::max(parts, {}, &MeasuredError::rows).rows,
                       root_sum_of_squares(parts, weights, &MeasuredError::rmse), coverage,
                       root_sum_of_squares(parts, weights, &MeasuredError::rmse_unread)};
}

}  // namespace vantage
