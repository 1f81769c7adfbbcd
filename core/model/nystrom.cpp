#include "vantage/core/model/nystrom.hpp"

#include <algorithm>

#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/model/low_rank.hpp"

namespace vantage {

Matrix nystrom_projection(const Communicator& comm, const Matrix& among_landmarks, Index rank) {
  constexpr double kRoundingFraction = 1e-12;  // of the largest eigenvalue
  if (among_landmarks.size() == 0) return {};
  const auto pairs = shared_eigenpairs(comm, (among_landmarks + among_landmarks.transpose()) / 2);
  const double least = kRoundingFraction * std::max(0.0, pairs.values.maxCoeff());
  Index kept = std::min<Index>(rank, (pairs.values.array() > least).count());
  // On a regular grid eigenvalues repeat, and rounding would choose which copies to keep.
  constexpr double kRepeated = 1e-6;
  const Vector values = pairs.values.reverse();
  while (kept > 1 && kept < values.size() && values[kept] > (1 - kRepeated) * values[kept - 1])
    --kept;
  return pairs.vectors.rightCols(kept) *
         pairs.values.tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

template <class Use>
void Nystrom::for_each_block(const RowMatrix& points, const Use& use) const {
  constexpr Index kPointsAtOnce = 512;
  for (Index first = 0; first < points.rows(); first += kPointsAtOnce) {
    const Index count = std::min(kPointsAtOnce, points.rows() - first);
    use(first, kernel_.between(landmarks_, points.middleRows(first, count), space_));
  }
}

RowMatrix Nystrom::extended(const RowMatrix& points, const Matrix& projection) const {
  RowMatrix rows(points.rows(), projection.cols());
  for_each_block(points, [&](Index first, const Matrix& block) {
    rows.middleRows(first, block.cols()) = tall_product(block.transpose(), projection);
  });
  return rows;
}

RowMatrix Nystrom::loadings(const RowMatrix& points, Index rank) const {
  return extended(points, nystrom_projection(comm_, among_landmarks(), rank));
}

/// An eigenvector v extends as K_pl v / λ, and its column of the projection is v / √λ.
RowMatrix Nystrom::eigenfunctions(const RowMatrix& points, Index count) const {
  Matrix projection = nystrom_projection(comm_, among_landmarks(), count).rowwise().reverse();
  for (auto column : projection.colwise()) column *= column.norm();
  return extended(points, projection);
}

Matrix Nystrom::projected(const RowMatrix& points, const RowMatrix& modes) const {
  constexpr double kJitter = 1e-6;  // for landmarks that are in the same place
  Matrix cross = Matrix::Zero(landmarks_.rows(), modes.cols());
  for_each_block(points, [&](Index first, const Matrix& block) {
    cross.noalias() += block * modes.middleRows(first, block.cols());
  });
  comm_.sum_each(entries(cross));
  Matrix among = among_landmarks();
  among.diagonal().array() += kJitter;
  const Matrix half = Cholesky::of_nearly_definite(among).solve_lower(std::move(cross));
  return half.transpose() * half;
}

}  // namespace vantage
