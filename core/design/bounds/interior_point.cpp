#include "vantage/core/design/bounds/interior_point.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

constexpr int kMaxSteps = 80;
/// A constraint holds if it is broken by no more than this fraction of its size.
constexpr double kFeasibility = 1e-9;
/// A constraint's size is its limit, plus this fraction of its largest coefficient for a limit of
/// 0.
constexpr double kMinSizeFraction = 1e-3;
/// Once the complementarity is this fraction of the tolerance, further steps only add rounding
/// errors.
constexpr double kSpentComplementarity = 1e-3;
/// A gap this far below 0, in the objective's scale, shows that there is no feasible point.
constexpr double kDivergence = 1e6;
/// The Hessian is singular for more rows than K (K + 1) / 2, so its diagonal is raised by this.
constexpr double kDiagonalShift = 1e-13;
/// The fraction of the way to the boundary that a step goes.
constexpr double kStepFraction = 0.98;
/// Aiming lower than this fraction of the complementarity outruns the objective's quadratic model.
constexpr double kMinCentring = 0.02;

/// Values that must stay positive, x, upper - x and limits - constraints x in turn, and their
/// duals.
struct PrimalDual {
  Vector slack;
  Vector dual;
};

/// The longest step up to 1 that keeps positive values so.
double longest_step(const Vector& values, const Vector& change) {
  double step = 1;
  for (Index i = 0; i < values.size(); ++i) {
    if (change[i] < 0) step = std::min(step, -values[i] / change[i]);
  }
  return step;
}

double longest_step(const PrimalDual& at, const PrimalDual& change) {
  return std::min(longest_step(at.slack, change.slack), longest_step(at.dual, change.dual));
}

double complementarity(const PrimalDual& at) {
  return at.slack.dot(at.dual) / static_cast<double>(at.slack.size());
}

/// The program's first-order terms at a point.
struct Linearization {
  Tangent tangent;
  Vector gains;          ///< minus the gradient
  Vector infeasibility;  ///< of the constraints with their slacks
};

Linearization linearize(NewtonModel& model, const ConvexProgram& program, const Vector& slack) {
  const auto x = slack.head(program.rows.rows());
  Tangent tangent = model.move_to(program.base + weighted_gram({}, program.rows, x));
  Vector gains = quadratic_forms(program.rows, tangent.slope) + program.credit;
  return {std::move(tangent), std::move(gains),
          program.constraints * x + slack.tail(program.limits.size()) - program.limits};
}

/// Spreads most of the budget evenly, and gives every constraint some slack even if that breaks it.
Vector starting_slack(const ConvexProgram& program) {
  constexpr double kSlackOfNothing = 1e-100;  // for a cut with no coefficients and a limit of 0
  const Index n = program.rows.rows();
  const Matrix& g = program.constraints;
  const Vector even = program.limits[0] / static_cast<double>(n) * g.row(0).cwiseInverse();
  const Vector x = (0.9 * even).cwiseMin(0.5 * program.upper);
  const Vector room = (program.limits - g * x)
                          .cwiseMax(0.1 * program.limits.cwiseAbs())
                          .cwiseMax(kMinSizeFraction * g.cwiseAbs() * x);
  Vector slack(2 * n + room.size());
  slack << x, program.upper - x, (room.array() > 0).select(room, kSlackOfNothing);
  return slack;
}

/// The gains net of the constraints' prices.
Vector reduced_gains(const ConvexProgram& program, const PrimalDual& at, const Vector& gains) {
  return gains - program.constraints.transpose() * at.dual.tail(program.limits.size());
}

/// Whether the point is optimal to the tolerance, or going on is of no use.
bool is_final(const ConvexProgram& program, const PrimalDual& at, const Linearization& here,
              double tolerance, double scale) {
  const double gap = here.tangent.looseness +
                     at.dual.tail(program.limits.size()).dot(program.limits) +
                     program.upper.dot(reduced_gains(program, at, here.gains).cwiseMax(0)) -
                     here.gains.dot(at.slack.head(program.rows.rows()));
  const Vector sizes = program.limits.cwiseAbs() +
                       kMinSizeFraction * program.constraints.cwiseAbs().rowwise().maxCoeff();
  const bool feasible =
      (here.infeasibility.array() <= kFeasibility * sizes.array() || sizes.array() == 0).all();
  return (feasible && gap <= tolerance * scale) ||
         at.slack.dot(at.dual) < kSpentComplementarity * tolerance * scale ||
         gap < -kDivergence * scale;
}

/// Newton's equations at a point, reduced by a Schur complement to the constraints' prices.
class NewtonSystem {
 public:
  /// The arguments must outlive this.
  NewtonSystem(const ConvexProgram& program, const PrimalDual& at, const Linearization& here,
               NewtonModel& model)
      : program_(program),
        model_(model),
        g_(program.constraints),
        at_(at),
        infeasibility_(here.infeasibility),
        ratio_(at.dual.cwiseQuotient(at.slack)),
        factor_(factor_with_barrier(model.hessian())),
        through_(factor_.solve(g_.transpose())),
        schur_factor_(factor_schur_complement()) {}

  /// A direction, and the longest step along it.
  struct Step {
    PrimalDual change;
    double reach = 0;
  };

  /// Toward slack × dual = aim, corrected for the curvature along the last step.
  Step toward(double aim, const Step& last) {
    Vector goal = Vector::Constant(at_.slack.size(), aim);
    if (last.reach > 0) goal -= last.reach * last.change.slack.cwiseProduct(last.change.dual);
    const Vector reduced =
        reduced_gains(program_, at_, model_.aim(aim, last.reach) + program_.credit);
    const Index n = g_.cols();
    const Index m = g_.rows();
    const Vector pull = goal.cwiseQuotient(at_.slack);
    const Vector free = factor_.solve(reduced + pull.head(n) - pull.segment(n, n));
    const Vector prices = schur_factor_.solve(g_ * free + infeasibility_ - at_.slack.tail(m) +
                                              goal.tail(m).cwiseQuotient(at_.dual.tail(m)));
    const Vector move = free - through_ * prices;
    PrimalDual change{Vector(2 * n + m), {}};
    change.slack << move, -move, -infeasibility_ - g_ * move;
    change.dual = pull - at_.dual - ratio_.cwiseProduct(change.slack);
    change.dual.tail(m) = prices;
    if (!change.slack.allFinite() || !change.dual.allFinite()) return {std::move(change), 0};
    const double reach = std::min(longest_step(at_, change), model_.plan(move));
    return {std::move(change), reach};
  }

 private:
  Cholesky factor_with_barrier(Matrix hessian) const {
    const Index n = g_.cols();
    hessian.diagonal() += ratio_.head(n) + ratio_.segment(n, n);
    hessian.diagonal() *= 1 + kDiagonalShift;
    return Cholesky::of_nearly_definite(hessian);
  }

  Cholesky factor_schur_complement() const {
    Matrix schur = g_ * through_;
    schur.diagonal() += ratio_.tail(g_.rows()).cwiseInverse();
    return Cholesky::of_nearly_definite(schur);
  }

  const ConvexProgram& program_;
  NewtonModel& model_;
  const Matrix& g_;
  const PrimalDual& at_;
  const Vector& infeasibility_;
  Vector ratio_;
  Cholesky factor_;
  Matrix through_;
  Cholesky schur_factor_;
};

/// Mehrotra: how far the affine direction gets says how much to centre, and corrects for curvature.
NewtonSystem::Step corrected_step(NewtonSystem system, const PrimalDual& at) {
  NewtonSystem::Step first = system.toward(0, {});
  const auto& [affine, reach] = first;
  if (reach == 0) return first;
  const double mean = complementarity(at);
  const double reached =
      complementarity({at.slack + reach * affine.slack, at.dual + reach * affine.dual});
  const double centring = std::clamp(std::pow(reached / mean, 3), kMinCentring, 1.0);
  return system.toward(centring * mean, first);
}

/// Where exact readings leave next to no error, rounding errors can swamp the Hessian, so that it
/// cannot be factorised. No step is then taken: any point gives a true bound.
NewtonSystem::Step next_step(const ConvexProgram& program, const PrimalDual& at,
                             const Linearization& here, NewtonModel& model) {
  try {
    return corrected_step(NewtonSystem(program, at, here, model), at);
  } catch (const std::runtime_error&) {
    return {};
  }
}

}  // namespace

ConvexSolution solve_convex(const ConvexObjective& objective, const ProblemVariable& variable,
                            const ConvexProgram& program, double tolerance) {
  const Index n = program.rows.rows();
  const Index m = program.limits.size();
  if (n == 0) return {Vector(), Vector::Zero(m)};
  const auto model = objective.newton_model(variable, program.rows);
  PrimalDual at{starting_slack(program), {}};
  for (int step = 0; step < kMaxSteps; ++step) {
    const Linearization here = linearize(*model, program, at.slack);
    const double scale =
        objective.gap_scale(here.tangent.objective, static_cast<double>(variable.width()));
    if (step == 0) {
      const double stake = positive_or(here.gains.dot(at.slack.head(n)), positive_or(scale, 1));
      at.dual = stake / static_cast<double>(n) * at.slack.cwiseInverse();
    }
    if (is_final(program, at, here, tolerance, scale)) break;
    const auto [change, reach] = next_step(program, at, here, *model);
    if (reach == 0) break;
    const double taken = kStepFraction * reach;
    model->take(taken);
    at.slack += taken * change.slack;
    at.dual += taken * change.dual;
  }
  return {at.slack.head(n), at.dual.tail(m), model->dual()};
}

}  // namespace vantage
