#pragma once

#include <complex>

#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/spectral/direct/elimination.hpp"
#include "vantage/core/spectral/operator.hpp"

namespace vantage {

/// The cut-off frequency Ω of a growing set of sampled nodes, on one rank: Ω²ᵏ is the least
/// eigenvalue of L²ᵏ restricted to the other nodes.
///
/// That power is too ill-conditioned to form. But G = (I + (L / σ)²ᵏ)⁻¹ is a sum of k resolvents of
/// L at complex shifts, and its Schur complement at the sampled nodes has the largest eigenvalue
/// 1 / (1 + (Ω / σ)²ᵏ). With σ kept a little below Ω, no digits are lost at any order.
class CutoffSolver {
 public:
  /// Each edge is listed once. Empty if the graph is too large to factorise.
  static std::optional<CutoffSolver> of(Index nodes, std::vector<Edge> edges, Laplacian kind,
                                        Index order);

  void sample(Index node);

  struct Mode {
    double cutoff;  ///< infinite if every node is sampled
    Vector signal;  ///< the eigenvector
  };
  /// Among the components that have a node which is `wanted`. Of those with no sample, it is the
  /// largest one's null vector.
  Mode smoothest(const std::vector<char>& wanted);

 private:
  CutoffSolver(Elimination plan, Vector masses, double unit, Index order);

  void set_shift(double shift);
  Matrix times_kernel(const Matrix& four) const;
  void condition_on_samples();
  void apply(Eigen::Ref<Matrix> block, const Vector& free) const;
  Eigenpairs largest_pair(const Vector& free) const;
  Mode lowest_mode(const Vector& free);

  // All by place in the order of elimination.
  Elimination plan_;
  std::vector<Local> components_;
  Vector masses_;  ///< the degrees for a normalised Laplacian, and otherwise 1
  double unit_;    ///< the weights have been divided by it
  Index order_;
  double shift_ = 0;
  std::vector<Elimination::Factor<std::complex<double>>> resolvents_;
  std::vector<Local> samples_;
  /// The Schur complement is G - C Cᵀ. These are the columns of C, for the first samples.
  Matrix columns_;
  Index conditioned_ = 0;
};

}  // namespace vantage
