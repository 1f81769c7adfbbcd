#pragma once

#include <optional>

#include "vantage/core/design/problem.hpp"

namespace vantage {

/// The best fractional design, or an approach to it.
struct Relaxation {
  Vector readings;            ///< new ones, at this rank's candidates
  Vector appeal;              ///< see reduced_gradient()
  double cost = kInfinity;    ///< see objective()
  double bound = -kInfinity;  ///< no design within the limits has a lower objective

  /// Each candidate's marginal gain per cost, net of the prices of the limits other than the
  /// budget.
  const Vector& reduced_gradient() const { return appeal; }
  /// That of the fractional design.
  double objective() const { return cost; }
};

/// Fractional readings that fall short of a whole number by less than this are taken for it.
constexpr double kNearlyWhole = 1e-3;

/// Solves on a small working set that every rank holds; one pass over all candidates then proves a
/// bound by the tangent of the convex objective, and the worst violators join the set. Collective.
Relaxation solve_relaxation(const Problem& problem);

/// A budget spread over the region, if that already has a lower objective than the spectral bound,
/// as it often has under a learned prior. Solving the relaxation could then not raise the bound,
/// and this guides a search as well. It is tried for many candidates without spacing, regions or
/// loads. Collective.
std::optional<Relaxation> spread_relaxation(const Problem& problem);

/// The looser bound from a single tangent, at readings in proportion to Bayesian coherence.
/// Collective.
double one_pass_bound(const Problem& problem);

}  // namespace vantage
