#pragma once

#include "vantage/core/design/problem.hpp"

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
  /// curvature along a share of the last plan.
  virtual Vector aim(double complementarity, double share_of_plan) = 0;
  /// The longest share of a change in the weights that its own variables can follow.
  virtual double plan(const Vector& /*change*/) { return 1; }
  virtual void take(double /*share*/) {}
  /// For Objective::tangent.
  virtual Matrix dual() const { return {}; }
};

/// That of an objective with no kink. The problem and the rows must outlive it.
std::unique_ptr<NewtonModel> smooth_model(const Problem& problem, const RowMatrix& rows,
                                          Matrix (*hessian)(const RowMatrix&, const Tangent&));

/// That of -log λ, where λ is the precision's least eigenvalue.
std::unique_ptr<NewtonModel> least_eigenvalue_model(const Problem& problem, const RowMatrix& rows);

}  // namespace vantage
