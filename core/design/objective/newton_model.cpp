#include <algorithm>
#include <cmath>

#include "vantage/core/design/objective/convex.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

class SmoothModel final : public NewtonModel {
 public:
  using Hessian = Matrix (*)(const RowMatrix&, const Tangent&);
  SmoothModel(const ConvexObjective& objective, const ProblemVariable& variable,
              const RowMatrix& rows, Hessian hessian_of)
      : objective_(objective), variable_(variable), rows_(rows), hessian_of_(hessian_of) {}

  Tangent move_to(const Matrix& precision) override {
    tangent_ = objective_.tangent(variable_, precision, {});
    gains_ = quadratic_forms(rows_, tangent_.slope);
    return tangent_;
  }
  Matrix hessian() const override { return hessian_of_(rows_, tangent_); }
  Vector aim(double /*complementarity*/, double /*fraction_of_plan*/) override { return gains_; }

 private:
  const ConvexObjective& objective_;
  const ProblemVariable& variable_;
  const RowMatrix& rows_;
  Hessian hessian_of_;
  Tangent tangent_;
  Vector gains_;
};

Matrix symmetric_part(const Matrix& matrix) { return (matrix + matrix.transpose()) / 2; }

/// The longest step up to 1 that keeps a factorised matrix positive definite.
double longest_definite_step(const Cholesky& factor, const Matrix& change) {
  const Matrix whitened = factor.solve_lower(factor.solve_lower(change).transpose());
  return whitened.allFinite() ? 1 / std::max(1.0, -symmetric_eigenvalues(whitened)[0]) : 0;
}

/// The semidefinite program of maximising log λ with S = precision - λ I ⪰ 0, whose dual variable
/// is Z. Steps toward Z S = μ I take the direction of Helmberg, Kojima and Monteiro, with the
/// change in λ eliminated.
class LeastEigenvalueModel final : public NewtonModel {
 public:
  LeastEigenvalueModel(const ConvexObjective& objective, const ProblemVariable& variable,
                       const RowMatrix& rows)
      : objective_(objective), variable_(variable), rows_(rows) {}

  Tangent move_to(const Matrix& precision) override {
    const bool starts = dual_.size() == 0;
    if (starts) level_ = std::exp(-objective_.tangent(variable_, precision, {}).objective) / 2;
    Matrix slack = precision;
    slack.diagonal().array() -= level_;
    slack_ = Cholesky::of_nearly_definite(slack);
    inverse_ = slack_->inverse();
    if (starts) dual_ = inverse_ / (level_ * inverse_.trace());
    dual_factor_ = Cholesky::of_nearly_definite(dual_);
    const Matrix product = symmetric_part(dual_ * inverse_);
    couplings_ = quadratic_forms(rows_, product);
    level_curvature_ = product.trace() + 1 / square(level_);
    return objective_.tangent(variable_, precision, dual_);
  }

  Matrix hessian() const override {
    constexpr double kCancelled = 1e-12;  // of the first term, which the second can all but equal
    const Matrix first = Matrix(rows_ * dual_ * rows_.transpose())
                             .cwiseProduct(rows_ * inverse_ * rows_.transpose());
    Matrix hessian = first - couplings_ * (couplings_ / level_curvature_).transpose();
    hessian.diagonal() = hessian.diagonal().cwiseMax(0) + kCancelled * first.diagonal().cwiseAbs();
    return hessian;
  }

  Vector aim(double complementarity, double fraction_of_plan) override {
    goal_ = complementarity * inverse_;
    if (fraction_of_plan > 0) goal_ -= fraction_of_plan * symmetric_part(dual_change_ * turn_);
    return quadratic_forms(rows_, goal_) + level_pull() / level_curvature_ * couplings_;
  }

  double plan(const Vector& change) override {
    if (stalled_) return 0;
    level_change_ = (level_pull() + couplings_.dot(change)) / level_curvature_;
    Matrix slack_change = rows_.transpose() * (change.asDiagonal() * rows_);
    slack_change.diagonal().array() -= level_change_;
    turn_ = slack_change * inverse_;
    dual_change_ = goal_ - dual_ - symmetric_part(dual_ * turn_);
    return std::min({longest_definite_step(slack_.value(), slack_change),
                     longest_definite_step(dual_factor_.value(), dual_change_),
                     1 / std::max(1.0, -2 * level_change_ / level_)});
  }

  void take(double fraction) override {
    level_ += fraction * level_change_;
    // Only a definite Z gives a true bound, so the steps end where rounding would spoil it.
    Matrix next = dual_ + fraction * dual_change_;
    stalled_ = !Cholesky::of(next);
    if (!stalled_) dual_ = std::move(next);
  }

  Matrix dual() const override { return dual_; }

 private:
  double level_pull() const { return 1 / level_ - goal_.trace(); }

  const ConvexObjective& objective_;
  const ProblemVariable& variable_;
  const RowMatrix& rows_;
  double level_ = 0;  ///< λ
  Matrix dual_;
  bool stalled_ = false;
  std::optional<Cholesky> slack_;
  std::optional<Cholesky> dual_factor_;
  Matrix inverse_;    ///< of S
  Vector couplings_;  ///< of λ with each weight
  double level_curvature_ = 0;
  Matrix goal_;  ///< what Z would become if S stayed
  double level_change_ = 0;
  Matrix dual_change_;
  Matrix turn_;  ///< the change in S, times its inverse
};

}  // namespace

std::unique_ptr<NewtonModel> smooth_model(const ConvexObjective& objective,
                                          const ProblemVariable& variable, const RowMatrix& rows,
                                          Matrix (*hessian)(const RowMatrix&, const Tangent&)) {
  return std::make_unique<SmoothModel>(objective, variable, rows, hessian);
}

std::unique_ptr<NewtonModel> least_eigenvalue_model(const ConvexObjective& objective,
                                                    const ProblemVariable& variable,
                                                    const RowMatrix& rows) {
  return std::make_unique<LeastEigenvalueModel>(objective, variable, rows);
}

}  // namespace vantage
