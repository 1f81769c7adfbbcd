#pragma once

#include "vantage/core/design/problem.hpp"

namespace vantage {

/// Minimise the problem's objective of base + Σ x_i r_i r_iᵀ, less credit · x,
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
  Matrix dual = {};    ///< for Objective::tangent
};

/// A primal-dual interior-point method with Mehrotra's predictor and corrector. It stops when the
/// duality gap is `tolerance` of the objective's gap_scale. If there is no feasible point, the
/// multipliers grow large.
ConvexSolution solve_convex(const Problem& problem, const ConvexProgram& program, double tolerance);

}  // namespace vantage
