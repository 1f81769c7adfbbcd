#pragma once

#include "vantage/core/model/kernel.hpp"
#include "vantage/core/parallel/communicator.hpp"

// The Nyström method approximates a covariance among many points p by K_pl K_ll⁻¹ K_lp, for a few
// landmarks l.

namespace vantage {

/// M such that a point's covariances with the landmarks, times M, are its loadings on at most
/// `rank` leading eigenvectors of K_ll, in ascending order. Collective.
Matrix nystrom_projection(const Communicator& comm, const Matrix& among_landmarks, Index rank);

/// The approximation of a kernel. Every rank has the landmarks and gives its own points, and all
/// calls are collective.
class Nystrom {
 public:
  Nystrom(Communicator comm, const Kernel& kernel, Matrix landmarks, Space space = Space::none)
      : comm_(std::move(comm)), kernel_(kernel), landmarks_(std::move(landmarks)), space_(space) {}

  /// L, of at most `rank` columns, such that L Lᵀ approximates the points' correlations.
  RowMatrix loadings(const RowMatrix& points, Index rank) const;
  /// At most `count` leading eigenvectors of K_ll, extended to the points, the smoothest first.
  RowMatrix eigenfunctions(const RowMatrix& points, Index count) const;
  /// Vᵀ K V over the points of all ranks, for V with a row for each point.
  Matrix projected(const RowMatrix& points, const RowMatrix& modes) const;

 private:
  Matrix among_landmarks() const { return kernel_.between(landmarks_, landmarks_, space_); }
  /// K_pl × projection.
  RowMatrix extended(const RowMatrix& points, const Matrix& projection) const;
  /// Calls use(first, K_lp) for one block of points after another.
  template <class Use>
  void for_each_block(const RowMatrix& points, const Use& use) const;

  Communicator comm_;
  Kernel kernel_;
  Matrix landmarks_;
  Space space_;
};

}  // namespace vantage
