#pragma once

#include <optional>

#include "vantage/core/design/problem.hpp"
#include "vantage/core/model/posterior.hpp"

namespace vantage {

/// The closed-form quality of a design.
struct Score {
  double error = 0;           ///< expected squared error, summed over all nodes
  double weighted_error = 0;  ///< the same with the nodes' target weights
  double logdet = 0;          ///< of the coefficients' posterior precision
  Matrix covariance;          ///< the coefficients' posterior covariance

  /// The criterion's objective.
  double cost(Criterion criterion) const;
};

/// The coefficients' posterior precision, factorised, when every reading arrives. Empty if a flat
/// prior leaves them undetermined.
std::optional<Cholesky> posterior_of(const Design& design, const Vector& prior_precision);

/// The score when every reading arrives, for an estimator with the given prior precision: the
/// problem's for the MMSE estimate, zero for least squares. Empty if that leaves it undetermined.
std::optional<Score> score_design(const Problem& problem, const Design& design,
                                  const Vector& prior_precision);

/// The problem's objective when every reading arrives; infinite if it is undetermined.
double exact_objective(const Problem& problem, const Design& design);
/// The same under the name of release 0.1.
inline double exact_cost(const Problem& problem, const Design& design) {
  return exact_objective(problem, design);
}

/// How near an objective is to a lower bound on it: bound / objective for A, for D the ratio of
/// the determinants to the power 1 / K, and for E that of the eigenvalues. It passes 1 if the bound
/// is false.
double efficiency(const Problem& problem, double objective, double bound);

/// A design is reported as optimal when its efficiency is proven to be within this of 1.
constexpr double kOptimalityGap = 1e-6;

/// The variance that the prior leaves at each of its nodes, given a design's score. `indices`
/// says where the design's nodes are among them, as locate() does.
Vector node_variances(const Prior& prior, const Design& design, const std::vector<Index>& indices,
                      const Matrix& covariance);

}  // namespace vantage
