#pragma once

#include <span>
#include <string_view>

#include "vantage/core/design/objective/gains.hpp"
#include "vantage/core/design/objective/newton_model.hpp"
#include "vantage/core/design/score.hpp"

namespace vantage {

/// What no design within the limits can exceed.
struct InformationLimits {
  Index directions = 0;        ///< that its readings inform
  double information = 0;      ///< Σ weight uᵀ Σ u over its readings, with the prior's Σ
  double removable_error = 0;  ///< of the residuals' part of the weighted error
};

/// A criterion of optimal design, as a function to minimise that is convex in the posterior
/// precision. It has all that searches and bounds need to know of the criterion.
class Objective {
 public:
  virtual ~Objective() = default;

  virtual Criterion criterion() const = 0;
  virtual std::string_view name() const = 0;
  /// What its reported value is.
  virtual std::string_view heading() const = 0;
  /// Whether it is the squared error, which targets weigh and to which residuals add.
  virtual bool is_error() const = 0;
  virtual double value(const Score& score) const = 0;
  /// A value as users know it, which for a criterion that is maximised has the other sign.
  virtual double reported(double value) const = 0;
  /// No value is lower.
  virtual double least() const = 0;

  /// Values near this one differ by rounding errors in proportion to this.
  virtual double magnitude(double value) const = 0;
  /// A gap to a bound over this is about the efficiency that the gap leaves unproven.
  virtual double gap_scale(double value, Index width) const = 0;
  virtual double efficiency(double value, double bound, Index width) const = 0;

  /// `rows` must outlive the result.
  virtual OwnedGains gains(const Problem& problem, const RowMatrix& rows,
                           const Design& design) const = 0;

  /// Another criterion whose greedy design is worth a try, for one whose own steps are
  /// short-sighted.
  virtual std::optional<Criterion> greedy_stand_in() const { return std::nullopt; }
  /// About the multiplications that its gains take to follow one reading.
  virtual double move_work(double candidates, double width) const {
    return kCallWork + candidates * (width + 20) + 3 * square(width);
  }

  /// The same for what a step of its NewtonModel takes beyond a tangent and a Hessian.
  virtual double barrier_work(double /*width*/) const { return 0; }

  /// Without the residuals' part. At a kink, a NewtonModel's `dual` says which tangent to take.
  virtual Tangent tangent(const Problem& problem, const Matrix& precision,
                          const Matrix& dual) const = 0;
  /// In the weights of some rows. The arguments must outlive the result.
  virtual std::unique_ptr<NewtonModel> newton_model(const Problem& problem,
                                                    const RowMatrix& rows) const = 0;
  /// The factors on the weights in a step of Titterington's multiplicative algorithm.
  virtual Vector multiplicative_step(const Vector& gradient) const = 0;

  /// The least value for a prior that is not flat.
  virtual double spectral_bound(const Problem& problem, const InformationLimits& limits) const = 0;
};

const Objective& a_optimality();
const Objective& d_optimality();
const Objective& e_optimality();

/// In the order of Criterion.
std::span<const Objective* const> objectives();
const Objective& objective_of(Criterion criterion);

}  // namespace vantage
