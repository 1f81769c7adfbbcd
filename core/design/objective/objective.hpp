#pragma once

#include <cmath>
#include <span>
#include <string_view>

#include "vantage/core/design/objective/gains.hpp"
#include "vantage/core/design/objective/variable_score.hpp"

namespace vantage {

class ConvexObjective;

/// A function of a design, to be minimised. A new one must define only gains(); the defaults suit
/// a value that is never negative.
class Objective {
 public:
  virtual ~Objective() = default;

  /// At the problem's candidates, starting from a design. The problem must outlive the result.
  virtual std::unique_ptr<Gains> gains(const Problem& problem, const Design& design) const = 0;
  /// Its convex relaxation, which guides the search and proves bounds. Null if it has none.
  virtual const ConvexObjective* convex() const { return nullptr; }

  /// A design's value, computed afresh.
  virtual double value(const Problem& problem, const Design& design) const {
    return gains(problem, design)->objective();
  }
  /// No value is lower.
  virtual double min_value() const { return 0; }
  /// Values near this one differ by rounding errors in proportion to this.
  virtual double magnitude(double value) const { return std::abs(value); }
  /// A difference below this may be a rounding error, however small the values are.
  virtual double resolution(const Problem& /*problem*/) const { return 0; }
  /// How near a value is to a lower bound on it. It passes 1 if the bound is false.
  virtual double efficiency(const Problem& problem, double value, double bound) const;

  /// Another criterion whose greedy design is worth a try, if this one's steps are short-sighted.
  virtual std::optional<Criterion> greedy_stand_in() const { return std::nullopt; }
  /// About the multiplications that its gains take to follow one reading.
  virtual double move_work(const Problem& problem) const;
};

/// A criterion of optimal design: a function of each variable's Gaussian posterior, summed with the
/// variables' objective weights.
class CriterionObjective : public Objective {
 public:
  virtual Criterion criterion() const = 0;
  virtual std::string_view name() const = 0;
  /// What its reported value is.
  virtual std::string_view heading() const = 0;
  /// Whether it is the squared error, which targets weigh and to which residuals add.
  virtual bool is_error() const = 0;
  /// A value as users know it, which for a criterion that is maximised has the other sign.
  virtual double reported(double value) const = 0;

  virtual double variable_value(const Score& score) const = 0;
  virtual std::unique_ptr<Gains> variable_gains(const Problem& problem, Index variable,
                                                const Design& design) const = 0;

  std::unique_ptr<Gains> gains(const Problem& problem, const Design& design) const final;
  /// When every reading arrives. It is infinite if a flat prior stays undetermined.
  double value(const Problem& problem, const Design& design) const final;
};

const CriterionObjective& a_optimality();
const CriterionObjective& d_optimality();
const CriterionObjective& e_optimality();

/// In the order of Criterion.
std::span<const CriterionObjective* const> objectives();
const CriterionObjective& objective_of(Criterion criterion);
/// The problem's custom objective if it has one, or else that of its criterion.
const Objective& objective_of(const Problem& problem);

/// How near an objective is to a lower bound on it: bound / objective for A, for D the ratio of
/// the determinants to the power 1 / K, and for E that of the eigenvalues. It passes 1 if the bound
/// is false.
inline double efficiency(const Problem& problem, double objective, double bound) {
  return objective_of(problem).efficiency(problem, objective, bound);
}

/// A design is reported as optimal when its efficiency is proven to be within this of 1.
constexpr double kOptimalityGap = 1e-6;

}  // namespace vantage
