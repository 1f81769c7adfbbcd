#include "vantage/core/model/posterior.hpp"

namespace vantage {

std::optional<Cholesky> factor_posterior(const Vector& prior_precision, const RowMatrix& rows,
                                         const Vector& weights) {
  const Index width = prior_precision.size();
  const bool flat = prior_precision.minCoeff() == 0;
  Matrix stacked(rows.rows() + width, width);
  stacked << weights.cwiseSqrt().asDiagonal() * rows,
      Matrix(prior_precision.cwiseSqrt().asDiagonal());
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
