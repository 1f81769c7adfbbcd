#pragma once

#include "vantage/core/graph/nodes.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/model/prior.hpp"

// From a covariance that is only known as a function to the factor of a prior.

namespace vantage {

/// A prior keeps about this many directions. The others become part of the residuals.
constexpr Index kMaxCoefficients = 400;

/// Up to `count` of all ranks' rows, by farthest-point sampling on their first `dimensions`
/// columns: each is the farthest from those before it. `squared_gaps` are the rows' squared
/// distances to whatever counts as taken already. Ties go to the earliest position, and no place is
/// taken twice. Collective.
struct Landmarks {
  RowMatrix rows;
  std::vector<Index> positions;
};
Landmarks spread_landmarks(const Communicator& comm, const RowMatrix& rows, Index dimensions,
                           const std::vector<Index>& positions, Vector squared_gaps, Index count);

/// The eigenpairs of a symmetric matrix that every rank has. One rank solves for all, since unlike
/// processors round differently. Collective.
Eigenpairs shared_eigenpairs(const Communicator& comm, Matrix matrix);

/// Gives a prior the covariance loadings loadingsᵀ + diag(residual), with an orthonormal factor.
/// Its dynamics are those of the first loadings, and are carried over to the new coefficients.
/// Directions under `min_fraction` of the largest variance go to the residuals, and so do those
/// after the first `width`. Collective.
Prior with_loadings(const Communicator& comm, Prior prior, const RowMatrix& loadings,
                    double min_fraction, Index width = std::numeric_limits<Index>::max());

/// The same covariance with nearly all of the residuals in the factor, if the nodes are few enough
/// for that. Whatever is a sum of these nodes then follows their readings in full.
Prior with_residuals_in_factor(Prior prior);

}  // namespace vantage
