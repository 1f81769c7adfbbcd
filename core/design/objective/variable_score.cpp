#include "vantage/core/design/objective/variable_score.hpp"

#include <algorithm>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/design/problem/arguments.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// The terms of a design's k-th node with a target weight of 1.
SiteTerms unweighted_terms(const Design& design, Index variable, Index k, Index readings) {
  SiteModel site = design.nodes.model(variable, k);
  site.target = 1;
  return site.terms_of_arrived(static_cast<double>(readings));
}

}  // namespace

std::optional<Score> score_variable(const Problem& problem, const Design& design, Index variable,
                                    bool least_squares) {
  require_between({"variable"}, variable, 0, problem.variable_count() - 1);
  require_fits(problem, design);
  const ProblemVariable& own = problem.variables[variable];
  const RowMatrix& rows = design.nodes.rows(variable);
  const auto terms = [&](Index k) {
    return unweighted_terms(design, variable, k, design.readings[k]);
  };
  const auto factor =
      factor_posterior(least_squares ? Vector::Zero(own.width()) : own.precision, rows,
                       Vector::NullaryExpr(rows.rows(), [&](Index k) { return terms(k).weight; }));
  if (!factor) return std::nullopt;
  Score score{0, 0, factor->log_determinant(), factor->inverse()};
  score.error = score.covariance.trace() + own.residual_variance;
  score.weighted_error = score.covariance.cwiseProduct(own.target_gram).sum() + own.residual_error;
  if (own.residual_variance > 0) {  // a reading also tells of its own node's residual
    const Vector variances = factor->solve_lower(rows.transpose()).colwise().squaredNorm();
    for (Index k = 0; k < design.nodes.size(); ++k) {
      const SiteTerms change = terms(k) - unweighted_terms(design, variable, k, 0);
      const double gain = -change.variance_weight * variances[k] - change.residual_error;
      score.error -= gain;
      score.weighted_error -= design.nodes.sites[k].target * gain;
    }
  }
  score.error = std::max(score.error, 0.0);
  // One evaluation has far smaller rounding errors than a search's many updates.
  constexpr double kFreshRounding = 1e-3;
  if (score.weighted_error <= kFreshRounding * own.error_resolution) score.weighted_error = 0;
  return score;
}

Vector node_variances(const Prior& prior, const Design& design, Index variable,
                      const std::vector<Index>& indices, const Matrix& covariance) {
  const Vector shared = quadratic_forms(*prior.factor, covariance).cwiseMax(0);
  Vector variances = shared + prior.residual;
  for (Index k = 0; k < count_of(indices); ++k) {
    if (indices[k] < 0) continue;
    const SiteTerms terms = unweighted_terms(design, variable, k, design.readings[k]);
    variances[indices[k]] = terms.variance_weight * shared[indices[k]] + terms.residual_error;
  }
  return variances;
}

}  // namespace vantage
