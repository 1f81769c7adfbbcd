#include "vantage/core/study/scoring/truth.hpp"

#include "vantage/core/design/objective/variable_score.hpp"

namespace vantage {

double true_energy(const Truth& truth, Index nodes) {
  const Prior& signal = truth.signal;
  return signal.coefficient_mean.squaredNorm() + signal.variance.sum() +
         truth.out_of_band * static_cast<double>(nodes - signal.width());
}

/// With the posterior covariance C, the prior's precision P and mean μ, and the gain G = C Uᵀ W,
/// the estimate of the coefficients is C P μ + G y. The readings y are R c, the noise, and the part
/// out of the band, whose covariance is s (I − R Rᵀ). The error in the believed coefficients is
/// then (G R − [I 0]) c + C P μ + G (the last two), and the others are estimated as 0.
std::optional<double> true_error(const Problem& problem, const Prior& believed,
                                 const Design& design, const Truth& truth,
                                 const RowMatrix& true_rows, bool least_squares) {
  const auto score = score_variable(problem, design, 0, least_squares);
  if (!score) return std::nullopt;
  const Index width = believed.width();
  Matrix gain = score->covariance * design.nodes.rows(0).transpose();
  double error = 0;
  for (Index k = 0; k < design.nodes.size(); ++k) {
    const SiteModel site = design.nodes.model(0, k);
    const auto readings = static_cast<double>(design.readings[k]);
    gain.col(k) *= site.terms_of_arrived(readings).weight;
    if (readings > 0)
      error += gain.col(k).squaredNorm() *
               (truth.noise.value_or(site.noise) / readings + truth.out_of_band);
  }
  Matrix leak = gain * true_rows;
  error -= truth.out_of_band * leak.squaredNorm();
  leak.diagonal().array() -= 1;
  const Prior& signal = truth.signal;
  Vector bias = leak * signal.coefficient_mean;
  if (!least_squares)
    bias += score->covariance *
            problem.variables.front().precision.cwiseProduct(believed.coefficient_mean);
  const Index others = signal.width() - width;
  return error + bias.squaredNorm() + leak.colwise().squaredNorm().dot(signal.variance) +
         signal.coefficient_mean.tail(others).squaredNorm() + signal.variance.tail(others).sum() +
         truth.out_of_band * static_cast<double>(problem.nodes - signal.width());
}

}  // namespace vantage
