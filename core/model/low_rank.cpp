#include "vantage/core/model/low_rank.hpp"

#include <algorithm>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/parallel/select.hpp"

namespace vantage {

namespace {

/// The dynamics of z' = Qᵀ z, which are Qᵀ Φ Q. Coefficients that Φ does not cover have no memory.
Dynamics rotated(const Dynamics& dynamics, const Matrix& rotation) {
  if (!dynamics.remembers()) return dynamics;
  const Index coupled = dynamics.coupling.rows();
  const Matrix top = rotation.topRows(dynamics.persistence.size());
  Matrix carried = dynamics.persistence.asDiagonal() * top;
  carried.topRows(coupled) = dynamics.coupling * top.topRows(coupled);
  Matrix coupling = top.transpose() * carried;
  return {coupling.diagonal(), std::move(coupling), dynamics.step};
}

}  // namespace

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
    Eigen::ArrayXd squares = Eigen::ArrayXd::Zero(rows.rows());
    for (Index d = 0; d < dimensions; ++d)
      squares += (coordinates.col(d).array() - row[d]).square();
    squared_gaps = squared_gaps.array().min(squares);
  }
  landmarks.rows.conservativeResize(count_of(landmarks.positions), Eigen::NoChange);
  return landmarks;
}

Matrix nystrom_projection(const Matrix& among_landmarks, Index rank) {
  constexpr double kRoundingShare = 1e-12;  // of the largest eigenvalue
  if (among_landmarks.size() == 0) return {};
  const auto pairs = symmetric_eigenpairs((among_landmarks + among_landmarks.transpose()) / 2);
  const double least = kRoundingShare * std::max(0.0, pairs.values.maxCoeff());
  Index kept = std::min<Index>(rank, (pairs.values.array() > least).count());
  // On a regular grid eigenvalues repeat, and rounding would choose which copies to keep.
  constexpr double kRepeated = 1e-6;
  const Vector values = pairs.values.reverse();
  while (kept > 1 && kept < values.size() && values[kept] > (1 - kRepeated) * values[kept - 1])
    --kept;
  return pairs.vectors.rightCols(kept) *
         pairs.values.tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

Prior with_loadings(const Communicator& comm, Prior prior, const RowMatrix& loadings,
                    double least_share, Index width) {
  // One rank solves, since unlike processors round differently.
  Eigenpairs pairs{Vector(loadings.cols()),
                   weighted_gram(comm, loadings, Vector::Ones(loadings.rows()))};
  comm.agree([&] {
    if (comm.is_root()) pairs = symmetric_eigenpairs(std::move(pairs.vectors));
  });
  comm.broadcast(entries(pairs.values));
  comm.broadcast(entries(pairs.vectors));
  const double least = least_share * positive_or(pairs.values.maxCoeff());
  const Index kept = std::clamp<Index>((pairs.values.array() > least).count(), 1, width);
  Matrix rotation = pairs.vectors.rightCols(kept).rowwise().reverse();
  const Vector probe =
      Vector::NullaryExpr(rotation.rows(), [](Index k) { return probe_value(scramble(k), 0); });
  for (auto column : rotation.colwise()) column *= std::copysign(1.0, column.dot(probe));
  prior.variance = pairs.values.tail(kept).reverse().cwiseMax(positive_or(least));
  auto factor = std::make_shared<RowMatrix>(
      tall_product(loadings, rotation * prior.variance.cwiseSqrt().cwiseInverse().asDiagonal()));
  if (kept < loadings.cols())
    prior.residual +=
        (loadings.rowwise().squaredNorm() - weighted_squares(*factor, prior.variance)).cwiseMax(0);
  prior.factor = std::move(factor);
  prior.coefficient_mean = Vector::Zero(kept);
  prior.dynamics = rotated(prior.dynamics, rotation);
  return prior;
}

Prior with_residuals_in_factor(Prior prior) {
  constexpr double kShareLeft = 0.02;  // so that a reading can be exact
  constexpr double kRoundingDirection = 1e-10;
  if (prior.nodes() > kMaxCoefficients) return prior;
  RowMatrix loadings(prior.nodes(), prior.width() + prior.nodes());
  loadings << *prior.factor * prior.variance.cwiseSqrt().asDiagonal(),
      RowMatrix(((1 - kShareLeft) * prior.residual).cwiseSqrt().asDiagonal());
  prior.residual *= kShareLeft;
  return with_loadings({}, std::move(prior), loadings, kRoundingDirection);
}

}  // namespace vantage
