#pragma once

#include <functional>

#include "vantage/core/spectral/hierarchy.hpp"

namespace vantage {

/// Called after a step on the finest level, with the largest residual over the operator's norm.
using SolverProgress = std::function<void(int step, double residual)>;

/// Eigenvectors before their signs are fixed: column j of `vectors` times `rotation` belongs to
/// values[j]. Leaving the product to the caller saves a pass over the vectors.
struct Eigenspace {
  Operator op;
  Block<double> vectors;
  Matrix rotation;
  Vector values;          ///< all that have converged: at least as many as were asked for
  int steps = 0;          ///< on the finest level; 0 for a dense solve
  double resolution = 0;  ///< values that are closer than this count as one
};

/// No residual of a returned eigenpair exceeds this fraction of the operator's norm.
constexpr double kResidualLimit = 1e-8;

/// Eigenvalues that are known to full relative accuracy are copies if they are closer than this,
/// given the highest that was asked for.
double copy_tolerance(double highest);

/// Two eigenvalues of an operator with norm about 1 count as one if they are closer than this,
/// given the highest that was asked for.
double repeat_tolerance(double highest);

/// How many vectors the solver iterates on to find `count`.
Index block_width(Index count);

/// How many of them multigrid takes at a time. On a large graph it is half, which saves memory.
Index panel_width(Index nodes, Index width);

/// Whether a graph is so small, or the count so near its size, that a dense solve is used.
bool solves_densely(Index nodes, Index count);

/// The lowest `count` eigenpairs, and every further copy of the last eigenvalue.
/// The operator's norm is about 1, and it has at most `count` components. A small graph is
/// factorised. Collective.
Eigenspace lowest_eigenspace(Operator op, Index count, const SolverProgress& progress);

/// The same by multigrid and LOBPCG wherever they converge, as for the graphs that are too large to
/// factorise. Collective.
Eigenspace multigrid_eigenspace(Operator op, Index count, const SolverProgress& progress);

}  // namespace vantage
