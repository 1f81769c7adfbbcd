#pragma once

#include <functional>

#include "vantage/core/spectral/multigrid.hpp"

namespace vantage {

/// When the vectors are good enough, judged from their Ritz values.
struct Goal {
  Index wanted = 0;      ///< how many of the lowest must converge
  double tolerance = 0;  ///< on each residual's norm
};
using GoalRule = std::function<Goal(const Vector& values)>;

struct Refinement {
  Vector values;
  int steps = 0;
  bool converged = false;
};

/// The rotation that turns a block into orthonormal Ritz vectors, and their values, in double
/// precision. Directions that the block lacks are left out. Collective.
Eigenpairs ritz_rotation(const Operator& op, View<double> x);

/// Improves the block x toward a level's lowest eigenvectors by at most `most_steps` steps of
/// LOBPCG. x is in double precision; corrections, being small, are in precision T. Products with
/// the operator are recomputed tile by tile instead of stored. Collective.
template <class T>
Refinement refine(const Hierarchy& hierarchy, Multigrid<T>& multigrid, std::size_t level,
                  View<double> x, const GoalRule& goal_of, int most_steps,
                  const std::function<void(double residual)>& on_step);

/// ‖A x_j - values_j x_j‖ for each column. Collective.
Vector residual_norms(const Operator& op, View<double> x, const Vector& values);

}  // namespace vantage
