#pragma once

#include <map>
#include <memory>

#include "vantage/core/parallel/communicator.hpp"

// The function of distance that correlations are shrunk toward.

namespace vantage {

/// The correlation near exp(-distance / range) + far between different stations.
struct KernelTarget {
  double near = 0;
  double far = 0;
  double range = 0;
};

/// Exponential functions of the distances among a few stations, at several ranges.
class ExponentialKernels {
 public:
  explicit ExponentialKernels(const RowMatrix& points);

  /// With more weight on the near pairs, which matter most for estimation.
  KernelTarget fitted_to(const Matrix& correlation) const;
  /// The target is one that was fitted here.
  Matrix correlation(const KernelTarget& target) const;

 private:
  struct Range {
    double range;
    Matrix kernel;
    double mean;  ///< these two are over the pairs, with their weights
    double mean_square;
  };
  Matrix weights_;  ///< they sum to 1
  std::vector<Range> ranges_;
};

/// Up to `count` of the smoothest functions on a region, at some points of it: the leading
/// eigenvectors of an exponential kernel among landmarks that cover it, extended by the Nyström
/// method. Collective.
RowMatrix smooth_functions(const Communicator& comm, const RowMatrix& points,
                           const RowMatrix& landmarks, Index count);

/// Vᵀ K V for a target's correlations K among many stations, and orthonormal modes V.
class KernelOnModes {
 public:
  /// The modes and the points have a row for each of this rank's stations. Every rank has the
  /// landmarks.
  KernelOnModes(std::shared_ptr<const RowMatrix> modes, RowMatrix points, RowMatrix landmarks)
      : modes_(std::move(modes)), points_(std::move(points)), landmarks_(std::move(landmarks)) {}

  /// By the Nyström method. Collective.
  Matrix of(const Communicator& comm, const KernelTarget& target);

 private:
  std::shared_ptr<const RowMatrix> modes_;
  RowMatrix points_;
  RowMatrix landmarks_;
  std::map<double, Matrix> by_range_;
};

}  // namespace vantage
