#include "vantage/core/model/posterior.hpp"

#include "vantage/core/linalg/tall.hpp"

namespace vantage {

std::optional<Cholesky> factor_posterior(const Vector& prior_precision, const RowMatrix& rows,
                                         const Vector& weights) {
  const Index width = prior_precision.size();
  const bool flat = prior_precision.minCoeff() == 0;
  const Vector roots = weights.cwiseSqrt();
  if (!flat) {
    // This bounds the condition number, once the prior is scaled to 1. While it is low, the normal
    // equations are accurate, and much quicker than QR.
    constexpr double kMildCondition = 1e5;
    if (weights.dot(weighted_squares(rows, prior_precision.cwiseInverse())) < kMildCondition) {
      const RowMatrix scaled = roots.asDiagonal() * rows;
      Matrix precision = prior_precision.asDiagonal();
      if (rows.rows() > 0) precision.selfadjointView<Eigen::Lower>().rankUpdate(scaled.transpose());
      if (auto factor = Cholesky::of(std::move(precision))) return factor;
    }
  }
  Matrix stacked(rows.rows() + width, width);
  stacked << roots.asDiagonal() * rows, Matrix(prior_precision.cwiseSqrt().asDiagonal());
  if (flat) {
    // Whether the rows span the band is a question of their directions, not of their noise.
    constexpr double kLargestCondition = 1e14;
    const Vector used = (weights.array() > 0).cast<double>();
    const auto plain = Cholesky::of_gram(used.asDiagonal() * rows);
    if (!plain || !(plain->inverse().trace() * plain->lower().squaredNorm() < kLargestCondition)) {
      return std::nullopt;
    }
  }
  return Cholesky::of_gram(std::move(stacked));
}

}  // namespace vantage
