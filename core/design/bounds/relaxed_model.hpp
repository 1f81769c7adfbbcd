#pragma once

#include "vantage/core/design/bounds/cuts.hpp"
#include "vantage/core/design/bounds/relaxation.hpp"
#include "vantage/core/design/objective/convex.hpp"

namespace vantage {

/// One variable's problem with fractional readings x, made convex without raising the objective of
/// any whole design: every reading weighs as much as a node's first, up to what the node's residual
/// allows, and earns a fixed credit that covers all it can tell of that residual.
struct RelaxedModel {
  /// The problem's objective must have a convex form, and the problem must outlive this.
  /// Collective.
  RelaxedModel(const Problem& problem, Index v);

  Index index;  ///< of the variable
  const ProblemVariable& variable;
  const ConvexObjective& objective;
  Matrix base;        ///< the precision of the prior and the existing readings
  double offset = 0;  ///< the part of the objective that does not depend on x
  Vector weights;     ///< for this rank's candidates, as are the next two
  Vector credits;
  Vector upper;
};

/// Evaluates fractional readings, and proves a bound by the tangent there, minimised over the
/// budget with the cuts priced at their multipliers. A better bound that is `known` is kept.
/// Collective.
Relaxation certify(const Problem& problem, const RelaxedModel& model, Vector readings,
                   const std::vector<Cut>& cuts = {}, const Vector& multipliers = {},
                   double known = -kInfinity, const Matrix& dual = {});

/// The gap between a relaxation and its bound, as a fraction of what searches compare.
double relative_gap(const RelaxedModel& model, const Relaxation& relaxation);

/// The most that Σ value_i x_i can be within the budget and 0 ≤ x ≤ upper: a fractional knapsack.
/// Collective.
double knapsack_value(const Problem& problem, const Vector& values, const Vector& upper);

/// The most sites that the budget buys among those that have 1 in `open`. Collective.
Index max_new_sites(const Problem& problem, const Vector& open);

}  // namespace vantage
