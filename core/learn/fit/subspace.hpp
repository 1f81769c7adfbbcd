#pragma once

#include "vantage/core/data/history.hpp"
#include "vantage/core/learn/fit/gaps.hpp"
#include "vantage/core/model/prior.hpp"

// Histories that lie in a subspace, up to rounding or very little noise, as a simulation's do.

namespace vantage {

/// Orthonormal series in columns, the first of them constant, whose combinations give all the
/// stations' readings. It has no columns if there are no such series, or if they are not clearly
/// fewer than the stations. `completed` is of the same values.
Matrix spanning_series(const RowMatrix& values, const Completed& completed);

/// The prior of this rank's stations, with no shrinkage: each is a regression on the series, and
/// has only what that leaves as its residual. Collective.
Prior fit_subspace(const Communicator& comm, const History& history, const Matrix& series);

}  // namespace vantage
