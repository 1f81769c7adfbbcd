#include "vantage/core/design/bounds/interior_point.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

constexpr int kMostSteps = 80;
/// A constraint holds if it is broken by no more than this share of its size.
constexpr double kFeasibility = 1e-9;
/// A constraint's size is its limit, plus this share of its largest coefficient for a limit of 0.
constexpr double kLeastSizeShare = 1e-3;
/// Once the complementarity is this share of the tolerance, further steps only add rounding errors.
constexpr double kSpentComplementarity = 1e-3;
/// A gap this far below 0, in the objective's scale, shows that there is no feasible point.
constexpr double kDivergence = 1e6;
/// The Hessian is singular for more rows than K (K + 1) / 2, so its diagonal is raised by this.
constexpr double kDiagonalShift = 1e-13;
/// The share of the way to the boundary that a step goes.
constexpr double kStepShare = 0.98;
/// Aiming lower than this share of the complementarity outruns the objective's quadratic model.
constexpr double kLeastCentring = 0.02;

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

Linearization linearize(const Problem& problem, const ConvexProgram& program, const Vector& slack) {
  const auto x = slack.head(program.rows.rows());
  Tangent tangent =
      problem.objective().tangent(problem, program.base + weighted_gram({}, program.rows, x));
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
                          .cwiseMax(kLeastSizeShare * g.cwiseAbs() * x);
  Vector slack(2 * n + room.size());
  slack << x, program.upper - x, (room.array() > 0).select(room, kSlackOfNothing);
  return slack;
}

/// The gains net of the constraints' prices.
Vector reduced_gains(const ConvexProgram& program, const PrimalDual& at,
                     const Linearization& here) {
  return here.gains - program.constraints.transpose() * at.dual.tail(program.limits.size());
}

/// Whether the point is optimal to the tolerance, or going on is of no use.
bool is_final(const ConvexProgram& program, const PrimalDual& at, const Linearization& here,
              double tolerance, double scale) {
  const double gap = at.dual.tail(program.limits.size()).dot(program.limits) +
                     program.upper.dot(reduced_gains(program, at, here).cwiseMax(0)) -
                     here.gains.dot(at.slack.head(program.rows.rows()));
  const Vector sizes = program.limits.cwiseAbs() +
                       kLeastSizeShare * program.constraints.cwiseAbs().rowwise().maxCoeff();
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
               Matrix hessian)
      : g_(program.constraints),
        at_(at),
        infeasibility_(here.infeasibility),
        reduced_(reduced_gains(program, at, here)),
        ratio_(at.dual.cwiseQuotient(at.slack)),
        factor_(factor_with_barrier(std::move(hessian))),
        through_(factor_.solve(g_.transpose())),
        schur_factor_(factor_schur_complement()) {}

  /// The direction toward slack × dual = goal, entry by entry.
  PrimalDual direction(const Vector& goal) const {
    const Index n = g_.cols();
    const Index m = g_.rows();
    const Vector pull = goal.cwiseQuotient(at_.slack);
    const Vector free = factor_.solve(reduced_ + pull.head(n) - pull.segment(n, n));
    const Vector prices = schur_factor_.solve(g_ * free + infeasibility_ - at_.slack.tail(m) +
                                              goal.tail(m).cwiseQuotient(at_.dual.tail(m)));
    const Vector move = free - through_ * prices;
    PrimalDual change{Vector(2 * n + m), {}};
    change.slack << move, -move, -infeasibility_ - g_ * move;
    change.dual = pull - at_.dual - ratio_.cwiseProduct(change.slack);
    change.dual.tail(m) = prices;
    return change;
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

  const Matrix& g_;
  const PrimalDual& at_;
  const Vector& infeasibility_;
  Vector reduced_;
  Vector ratio_;
  Cholesky factor_;
  Matrix through_;
  Cholesky schur_factor_;
};

/// Mehrotra: how far the affine direction gets says how much to centre, and corrects for curvature.
PrimalDual corrected_direction(const NewtonSystem& system, const PrimalDual& at) {
  const PrimalDual affine = system.direction(Vector::Zero(at.slack.size()));
  const double reach = longest_step(at, affine);
  const double mean = complementarity(at);
  const double reached =
      complementarity({at.slack + reach * affine.slack, at.dual + reach * affine.dual});
  const double centring = std::clamp(std::pow(reached / mean, 3), kLeastCentring, 1.0);
  return system.direction(centring * mean - reach * affine.slack.cwiseProduct(affine.dual).array());
}

}  // namespace

ConvexSolution solve_convex(const Problem& problem, const ConvexProgram& program,
                            double tolerance) {
  const Objective& objective = problem.objective();
  const Index n = program.rows.rows();
  const Index m = program.limits.size();
  if (n == 0) return {Vector(), Vector::Zero(m)};
  PrimalDual at{starting_slack(program), {}};
  for (int step = 0; step < kMostSteps; ++step) {
    const Linearization here = linearize(problem, program, at.slack);
    const double scale = objective.gap_scale(here.tangent.objective, problem.width());
    if (step == 0) {
      const double stake = positive_or(here.gains.dot(at.slack.head(n)), positive_or(scale, 1));
      at.dual = stake / static_cast<double>(n) * at.slack.cwiseInverse();
    }
    if (is_final(program, at, here, tolerance, scale)) break;
    const PrimalDual change = corrected_direction(
        NewtonSystem(program, at, here, objective.hessian(program.rows, here.tangent)), at);
    if (!change.slack.allFinite() || !change.dual.allFinite()) break;
    const double taken = kStepShare * longest_step(at, change);
    at.slack += taken * change.slack;
    at.dual += taken * change.dual;
  }
  return {at.slack.head(n), at.dual.tail(m)};
}

}  // namespace vantage
