#pragma once

#include <functional>
#include <optional>

#include "vantage/core/spectral/smoother.hpp"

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

/// Turns the residuals r of the block's columns from `first` on into corrections w, given the Ritz
/// values. Unless that is one symmetric map for all columns, it returns Rᵀ w - Wᵀ r, with a row for
/// each of the block's columns; those of earlier panels count.
template <class T>
using Preconditioner =
    std::function<std::optional<Matrix>(const Vector& values, Index first, View<T> r, View<T> w)>;

/// Told each step's Ritz values and largest residual, it says whether to take another.
using Patience = std::function<bool(int steps, const Vector& values, double residual)>;

/// Improves the block x toward a level's lowest eigenvectors by LOBPCG. x is in double precision;
/// corrections, being small, are in precision T, and are made for as many columns at a time as the
/// smoother takes. Products with the operator are recomputed tile by tile instead of stored.
/// Collective.
template <class T>
Refinement refine(const Level& level, const Smoother<T>& smoother,
                  const Preconditioner<T>& precondition, View<double> x, const GoalRule& goal_of,
                  const Patience& goes_on);

/// ‖A x_j - values_j x_j‖ for each column. Collective.
Vector residual_norms(const Operator& op, View<double> x, const Vector& values);

}  // namespace vantage
