#include "vantage/core/study/scoring/prior_errors.hpp"

#include "vantage/core/design/objective/variable_score.hpp"

namespace vantage {
namespace {

std::optional<double> error_of(const std::optional<Score>& score) {
  return score ? std::optional(score->error) : std::nullopt;
}

}  // namespace

std::vector<ErrorFigures> prior_errors(const ProblemBuilder& builder, const Problem& problem,
                                       const std::vector<VariablePrior>& priors,
                                       const Design& design,
                                       const std::vector<Index>& shown_nodes) {
  const bool least_squares = builder.options().least_squares;
  Candidates shown;
  for (const Index i : shown_nodes) shown.sites.push_back(problem.candidates.sites[i]);
  std::vector<ErrorFigures> variables(priors.size());
  for (Index v = 0; v < count_of(variables); ++v) {
    ErrorFigures& figures = variables[v];
    auto score = score_variable(problem, design, v);
    if (score) figures.target_rmse = std::sqrt(score->weighted_error / builder.target_total());
    if (least_squares) score = score_variable(problem, design, v, true);
    if (builder.grows())
      figures.error_before = error_of(score_variable(problem, problem.existing, v, least_squares));
    if (!score) continue;
    figures.expected_error = score->error;
    const Prior some = gather_prior({}, priors[v].prior, shown_nodes);
    figures.deviations = node_variances(some, design, v, locate(shown, design), score->covariance)
                             .cwiseSqrt()
                             .cwiseProduct(some.deviation_scales());
  }
  return variables;
}

ErrorFigures combined(const std::vector<ErrorFigures>& variables,
                      const std::vector<double>& weights) {
  if (variables.size() == 1) return variables.front();
  const auto sum = [&](std::optional<double> ErrorFigures::*error) -> std::optional<double> {
    double total = 0;
    for (std::size_t v = 0; v < variables.size(); ++v) {
      if (!(variables[v].*error)) return std::nullopt;
      total += weights[v] * (variables[v].*error).value();
    }
    return total;
  };
  std::vector<std::optional<MeasuredError>> replays(variables.size());
  std::ranges::transform(variables, replays.begin(), &ErrorFigures::replay);
  return {sum(&ErrorFigures::expected_error), sum(&ErrorFigures::error_before),
          root_sum_of_squares(variables, weights, &ErrorFigures::target_rmse),
          combined(replays, weights)};
}

}  // namespace vantage
