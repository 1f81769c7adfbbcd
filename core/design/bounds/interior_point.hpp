#pragma once

#include "vantage/core/design/objective/convex.hpp"

namespace vantage {

/// Minimise a variable's objective of base + Σ x_i r_i r_iᵀ, less credit · x,
/// subject to 0 ≤ x ≤ upper and constraints x ≤ limits.
struct ConvexProgram {
  Matrix base;
  RowMatrix rows;
  Vector credit;
  Vector upper;
  Matrix constraints;  ///< the first row is the budget's
  Vector limits;
};

struct ConvexSolution {
  Vector x;
  Vector multipliers;  ///< of the constraints
  Matrix dual = {};    ///< for ConvexObjective::tangent
};

/// A primal-dual interior-point method with Mehrotra's predictor and corrector. It stops when the
/// duality gap is `tolerance` of the objective's gap_scale. If there is no feasible point, the
/// multipliers grow large.
ConvexSolution solve_convex(const ConvexObjective& objective, const ProblemVariable& variable,
                            const ConvexProgram& program, double tolerance);

}  // namespace vantage
