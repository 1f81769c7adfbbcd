#pragma once

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// The posterior at a point of a relaxed problem, and a plane that lies below the objective.
struct Tangent {
  double objective = 0;
  Matrix covariance;
  /// Weight w at a node with row u lowers the plane at the rate w uᵀ slope u.
  Matrix slope;
  double looseness = 0;  ///< how far the plane is below the objective at this point
};

/// An objective to second order in the weights of some rows, as an interior-point method needs it.
/// One with a kink has a barrier of its own, whose variables follow the method's steps. For each
/// step the calls come in this order, with aim() and plan() twice.
class NewtonModel {
 public:
  virtual ~NewtonModel() = default;

  virtual Tangent move_to(const Matrix& precision) = 0;
  virtual Matrix hessian() const = 0;
  /// The rows' gains, as they are to be in a step toward that complementarity. It corrects for the
  /// curvature along a fraction of the last plan.
  virtual Vector aim(double complementarity, double fraction_of_plan) = 0;
  /// The longest fraction of a change in the weights that its own variables can follow.
  virtual double plan(const Vector& /*change*/) { return 1; }
  virtual void take(double /*fraction*/) {}
  /// For ConvexObjective::tangent.
  virtual Matrix dual() const { return {}; }
};

/// What no design within the limits can exceed.
struct InformationLimits {
  Index directions = 0;        ///< that its readings inform
  double information = 0;      ///< Σ weight uᵀ Σ u over its readings, with the prior's Σ
  double removable_error = 0;  ///< of the residuals' part of the weighted error
};

/// One variable's objective as a convex function of its posterior precision. It has all that the
/// relaxation and the spectral bound need to know of a criterion.
class ConvexObjective {
 public:
  virtual ~ConvexObjective() = default;

  /// A gap to a bound over this is about the efficiency that the gap leaves unproven, for a prior
  /// with `width` coefficients.
  virtual double gap_scale(double value, double width) const = 0;
  /// The multiplications that a step of its NewtonModel takes beyond a tangent and a Hessian.
  virtual double barrier_work(double /*width*/) const { return 0; }

  /// Without the residuals' part. At a kink, a NewtonModel's `dual` says which tangent to take.
  virtual Tangent tangent(const ProblemVariable& variable, const Matrix& precision,
                          const Matrix& dual) const = 0;
  /// In the weights of some rows. The arguments must outlive the result.
  virtual std::unique_ptr<NewtonModel> newton_model(const ProblemVariable& variable,
                                                    const RowMatrix& rows) const = 0;
  /// The factors on the weights in a step of Titterington's multiplicative algorithm.
  virtual Vector multiplicative_step(const Vector& gradient) const = 0;

  /// The least value for a prior that is not flat.
  virtual double spectral_bound(const ProblemVariable& variable,
                                const InformationLimits& limits) const = 0;
};

/// The variables' numbers of coefficients, summed with their objective weights.
inline double weighted_width(const Problem& problem) {
  return objective_sum(problem,
                       [&](Index v) { return static_cast<double>(problem.variables[v].width()); });
}

/// The NewtonModel of an objective with no kink. The arguments must outlive it.
std::unique_ptr<NewtonModel> smooth_model(const ConvexObjective& objective,
                                          const ProblemVariable& variable, const RowMatrix& rows,
                                          Matrix (*hessian)(const RowMatrix&, const Tangent&));

/// That of -log λ, where λ is the precision's least eigenvalue.
std::unique_ptr<NewtonModel> least_eigenvalue_model(const ConvexObjective& objective,
                                                    const ProblemVariable& variable,
                                                    const RowMatrix& rows);

}  // namespace vantage
