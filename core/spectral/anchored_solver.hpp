#pragma once

#include "vantage/core/graph/components.hpp"
#include "vantage/core/spectral/operator.hpp"

namespace vantage {

/// Solves (diag(a) + μ L) x = b by conjugate gradients, where a is above 0 at some anchors in every
/// component. Jacobi preconditions it while that is quick, as it is with many anchors, and then
/// multigrid. All calls are collective.
class AnchoredSolver {
 public:
  static constexpr Index kWidth = 8;
  /// So many vectors, with a row for each node or for each anchor.
  using Columns = Eigen::Matrix<double, Eigen::Dynamic, kWidth, Eigen::RowMajor>;

  /// `weights` are the a of this rank's anchors. The graph must outlive this.
  AnchoredSolver(const Graph& graph, const Components& components, Laplacian kind, double mu,
                 std::vector<Index> anchors, const Vector& weights);
  ~AnchoredSolver();

  /// The matrix's, at this rank's nodes.
  Vector diagonal() const;
  /// About how far its eigenvalues can lie apart through weak anchors or weak edges. Conjugate
  /// gradients miss the lowest where that passes 10¹⁰ or so.
  double stiffness() const { return stiffness_; }
  /// Each vector has its own `weights`, which are no more than the constructor's. The residuals
  /// fall to a fraction of b, which is the less the stiffer the matrix. None if they do not.
  std::optional<Columns> solve(const Columns& weights, const Columns& b, double tolerance);
  /// x - (the matrix times x) / its diagonal: what its neighbours say of each node.
  Columns from_neighbors(const Columns& x) const;

 private:
  struct Preconditioner;
  /// Of a vector with ghosts.
  void multiply(Columns& x, const Columns& weights, Columns& product) const;
  bool iterate(const Columns& weights, Columns& residual, Columns& x,
               const Eigen::Array<double, 1, kWidth>& goals, Index max_steps);

  Operator op_;  ///< the matrix over `scale_`
  double scale_ = 1;
  double stiffness_ = 1;
  Index components_;
  std::vector<Index> anchors_;
  Vector weights_;
  std::unique_ptr<Preconditioner> multigrid_;
};

}  // namespace vantage
