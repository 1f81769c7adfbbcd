#include "vantage/core/model/low_rank.hpp"

#include <algorithm>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/model/distances.hpp"
#include "vantage/core/parallel/select.hpp"

namespace vantage {

Landmarks spread_landmarks(const Communicator& comm, const RowMatrix& rows, Index dimensions,
                           const std::vector<Index>& positions, Vector squared_gaps, Index count) {
  Landmarks landmarks{RowMatrix::Zero(count, rows.cols()), {}};
  const Matrix coordinates = rows.leftCols(dimensions);
  for (Index k = 0; k < count; ++k) {
    Ranked farthest;
    for (Index i = 0; i < rows.rows(); ++i) {
      if (squared_gaps[i] > 0)
        farthest = std::min(farthest, Ranked::of(squared_gaps[i], positions[i], i));
    }
    farthest = best_per_slot(comm, {farthest}).front();
    if (!farthest.found()) break;
    auto row = landmarks.rows.row(k);
    if (farthest.index >= 0) row = rows.row(farthest.index);
    comm.sum_each(entries(row));
    landmarks.positions.push_back(farthest.position);
    squared_gaps = squared_gaps.cwiseMin(squared_distances(coordinates, row));
  }
  landmarks.rows.conservativeResize(count_of(landmarks.positions), Eigen::NoChange);
  return landmarks;
}

Eigenpairs shared_eigenpairs(const Communicator& comm, Matrix matrix) {
  Eigenpairs pairs{Vector(matrix.rows()), std::move(matrix)};
  comm.agree([&] {
    if (comm.is_root()) pairs = symmetric_eigenpairs(std::move(pairs.vectors));
  });
  comm.broadcast(entries(pairs.values));
  comm.broadcast(entries(pairs.vectors));
  return pairs;
}

Prior with_loadings(const Communicator& comm, Prior prior, const RowMatrix& loadings,
                    double min_fraction, Index width) {
  const Eigenpairs pairs =
      shared_eigenpairs(comm, weighted_gram(comm, loadings, Vector::Ones(loadings.rows())));
  const double least = min_fraction * positive_or(pairs.values.maxCoeff());
  const Index kept = std::clamp<Index>((pairs.values.array() > least).count(), 1, width);
  Matrix rotation = pairs.vectors.rightCols(kept).rowwise().reverse();
  const Vector probe =
      Vector::NullaryExpr(rotation.rows(), [](Index k) { return probe_value(scramble(k), 0); });
  for (auto column : rotation.colwise()) column *= std::copysign(1.0, column.dot(probe));
  prior.variance = pairs.values.tail(kept).reverse().cwiseMax(positive_or(least));
  auto factor = std::make_shared<RowMatrix>(
      tall_product(loadings, rotation * prior.variance.cwiseSqrt().cwiseInverse().asDiagonal()));
  if (kept < loadings.cols()) {
    // Beside a tiny residual, the rounding error of this difference would break ties.
    constexpr double kRounding = 1e-12;
    const Eigen::ArrayXd whole = loadings.rowwise().squaredNorm();
    const Eigen::ArrayXd dropped = whole - weighted_squares(*factor, prior.variance).array();
    prior.residual.array() += (dropped > kRounding * whole).select(dropped, 0);
  }
  prior.factor = std::move(factor);
  prior.coefficient_mean = Vector::Zero(kept);
  prior.dynamics = rotated(prior.dynamics, rotation);
  return prior;
}

Prior with_residuals_in_factor(Prior prior) {
  constexpr double kFractionLeft = 0.02;  // so that a reading can be exact
  constexpr double kRoundingDirection = 1e-10;
  if (prior.nodes() > kMaxCoefficients) return prior;
  RowMatrix loadings(prior.nodes(), prior.width() + prior.nodes());
  loadings << *prior.factor * prior.variance.cwiseSqrt().asDiagonal(),
      RowMatrix(((1 - kFractionLeft) * prior.residual).cwiseSqrt().asDiagonal());
  prior.residual *= kFractionLeft;
  prior.dynamics = with_independent(prior.dynamics, prior.residual_memory);
  return with_loadings({}, std::move(prior), loadings, kRoundingDirection);
}

}  // namespace vantage
