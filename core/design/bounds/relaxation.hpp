#pragma once

#include <optional>

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// The best fractional design, or an approach to it. For several variables the readings are the
/// mean of each one's own, and the rest is summed with the objective weights: no design serves them
/// all better than each one's own serves it. An objective with no convex form has no readings and
/// no bound.
struct Relaxation {
  Vector readings;  ///< new ones, at this rank's candidates
  /// Each candidate's marginal gain per cost, net of the prices of the limits other than the
  /// budget.
  Vector reduced_gradient;
  double objective = kInfinity;  ///< of the fractional design
  double bound = -kInfinity;     ///< no design within the limits has a lower objective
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

/// A bound that takes one pass over the candidates. For each variable it is the better of the
/// spectral bound and the tangent at readings in proportion to Bayesian coherence. Collective.
double one_pass_bound(const Problem& problem);

/// Each of this rank's candidates' uᵀ Σ u under a variable's prior, or uᵀ u if that is flat.
Vector bayes_coherence(const Problem& problem, Index variable);

}  // namespace vantage
