#include "vantage/core/design/score.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/layers.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// The terms of a design's k-th node with a target weight of 1.
SiteTerms unweighted_terms(const Design& design, Index k, Index readings) {
  Site site = design.nodes.sites[k];
  site.target = 1;
  return site.terms_of_arrived(static_cast<double>(readings));
}

}  // namespace

double Score::cost(Criterion criterion) const { return objective_of(criterion).value(*this); }

std::optional<Cholesky> posterior_of(const Design& design, const Vector& prior_precision) {
  Vector weights(design.nodes.size());
  for (Index k = 0; k < weights.size(); ++k)
    weights[k] = unweighted_terms(design, k, design.readings[k]).weight;
  return factor_posterior(prior_precision, *design.nodes.rows, weights);
}

std::optional<Score> score_design(const Problem& problem, const Design& design,
                                  const Vector& prior_precision) {
  const auto factor = posterior_of(design, prior_precision);
  if (!factor) return std::nullopt;
  Score score{0, 0, factor->log_determinant(), factor->inverse()};
  score.error = score.covariance.trace() + problem.residual_variance();
  score.weighted_error =
      score.covariance.cwiseProduct(problem.target_gram()).sum() + problem.residual_error();
  if (problem.residual_variance() > 0) {  // a reading also tells of its own node's residual
    const Vector variances =
        factor->solve_lower(design.nodes.rows->transpose()).colwise().squaredNorm();
    for (Index k = 0; k < design.nodes.size(); ++k) {
      const SiteTerms change =
          unweighted_terms(design, k, design.readings[k]) - unweighted_terms(design, k, 0);
      const double gain = -change.error_weight * variances[k] - change.residual_error;
      score.error -= gain;
      score.weighted_error -= design.nodes.sites[k].target * gain;
    }
  }
  score.error = std::max(score.error, 0.0);
  score.weighted_error = std::max(score.weighted_error, 0.0);
  return score;
}

double exact_objective(const Problem& problem, const Design& design) {
  const auto designs = on_layers(problem, design);
  double sum = 0;
  for (std::size_t v = 0; const Problem* layer : layers_of(problem)) {
    const auto score = score_design(*layer, designs[v++], layer->precision);
    sum += score ? layer->weight * problem.objective().value(*score) : kInfinity;
  }
  return sum;
}

double efficiency(const Problem& problem, double objective, double bound) {
  double width = 0;
  for (const Problem* layer : layers_of(problem))
    width += layer->weight * static_cast<double>(layer->width());
  return problem.objective().efficiency(objective, bound, std::max<Index>(1, std::llround(width)));
}

Vector node_variances(const Prior& prior, const Design& design, const std::vector<Index>& indices,
                      const Matrix& covariance) {
  const Vector shared = quadratic_forms(*prior.factor, covariance).cwiseMax(0);
  Vector variances = shared + prior.residual;
  for (Index k = 0; k < count_of(indices); ++k) {
    if (indices[k] < 0) continue;
    const SiteTerms terms = unweighted_terms(design, k, design.readings[k]);
    variances[indices[k]] = terms.error_weight * shared[indices[k]] + terms.residual_error;
  }
  return variances;
}

}  // namespace vantage
