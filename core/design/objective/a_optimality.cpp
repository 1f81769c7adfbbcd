// Criterion A: the expected squared error, tr(A Σ_B) with the targets' Gram matrix A, and what the
// residuals add.
#include <algorithm>
#include <cmath>

#include "vantage/core/design/objective/convex.hpp"
#include "vantage/core/design/objective/gaussian_gains.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// For one candidate's gain, which takes a division, and its ranking.
constexpr double kFallWork = 40;

class ErrorGains final : public GaussianGains {
 public:
  ErrorGains(const Problem& problem, Index variable, const Design& design)
      : GaussianGains(problem, variable, design, true) {
    refresh();
  }

  std::unique_ptr<Gains> clone() const override { return std::make_unique<ErrorGains>(*this); }

  Vector priorities() const override {
    count_work(kFallWork * static_cast<double>(next_terms().size()));
    const Vector& variances = posterior().variances();
    const Vector& influences = posterior().influences();
    return Vector::NullaryExpr(variances.size(), [&](Index j) {
      return fall(variances[j], influences[j], next_terms()[j]);
    });
  }

 private:
  Vector priorities_after(const Pivot& pivot, const SiteTerms& change) const override {
    const RankOneUpdate step(pivot, change);
    count_work(kFallWork * static_cast<double>(next_terms().size()));
    const Vector& variances = posterior().variances();
    const Vector& influences = posterior().influences();
    return Vector::NullaryExpr(variances.size(), [&](Index j) {
      const double cross = pivot.variances[j];
      return fall(std::max(0.0, step.variance_after(variances[j], cross)),
                  step.influence_after(influences[j], cross, pivot.influences[j]), next_terms()[j]);
    });
  }

  double gain(const Pivot& pivot, const SiteTerms& change) const override {
    return error_gain(pivot, change);
  }

  static double fall(double variance, double influence, const SiteTerms& change) {
    return (change.weight * influence - change.variance_weight * variance) /
               (1 + change.weight * variance) -
           change.residual_error;
  }

  double value_of(const DesignPosterior::Totals& totals, double residual_error) const override {
    return totals.error + residual_error;
  }
};

/// The least of Σ variance_k / (1 + t_k) over t ≥ 0 with Σ t = information, by water-filling.
/// The variances descend.
double water_filled(const Vector& variances, double information) {
  for (Index used = variances.size(); used > 0; --used) {
    const double roots = variances.head(used).cwiseSqrt().sum();
    const double level = roots / (information + static_cast<double>(used));
    if (std::sqrt(variances[used - 1]) >= level)
      return roots * level + variances.tail(variances.size() - used).sum();
  }
  return variances.sum();
}

class AOptimality final : public CriterionObjective, public ConvexObjective {
 public:
  Criterion criterion() const override { return Criterion::A; }
  std::string_view name() const override { return "A"; }
  std::string_view heading() const override { return "error"; }
  bool is_error() const override { return true; }
  double variable_value(const Score& score) const override { return score.weighted_error; }
  double reported(double value) const override { return value; }
  double resolution(const Problem& problem) const override {
    return objective_sum(problem, [&](Index v) { return problem.variables[v].error_resolution; });
  }

  std::unique_ptr<Gains> variable_gains(const Problem& problem, Index variable,
                                        const Design& design) const override {
    return std::make_unique<ErrorGains>(problem, variable, design);
  }

  const ConvexObjective* convex() const override { return this; }
  double gap_scale(double value, double /*width*/) const override { return std::abs(value); }

  Tangent tangent(const ProblemVariable& variable, const Matrix& precision,
                  const Matrix& /*dual*/) const override {
    Matrix covariance = Cholesky::of_nearly_definite(precision).inverse();
    const Matrix weighted = variable.target_gram * covariance;
    Matrix slope = covariance * weighted;
    return {weighted.trace(), std::move(covariance), std::move(slope)};
  }

  std::unique_ptr<NewtonModel> newton_model(const ProblemVariable& variable,
                                            const RowMatrix& rows) const override {
    return smooth_model(*this, variable, rows,
                        [](const RowMatrix& some, const Tangent& at) -> Matrix {
                          const Matrix cross = some * at.covariance * some.transpose();
                          return 2 * cross.cwiseProduct(some * at.slope * some.transpose());
                        });
  }

  Vector multiplicative_step(const Vector& gradient) const override { return gradient.cwiseSqrt(); }

  /// The directions that no reading informs are at best those of least weighted variance.
  double spectral_bound(const ProblemVariable& variable,
                        const InformationLimits& limits) const override {
    const Vector deviations = variable.precision.cwiseInverse().cwiseSqrt();
    const Vector spectrum = symmetric_eigenvalues(deviations.asDiagonal() * variable.target_gram *
                                                  deviations.asDiagonal())
                                .reverse()
                                .cwiseMax(0);
    const double untouched = spectrum.tail(spectrum.size() - limits.directions).sum();
    if (variable.residual_error == 0)
      return untouched + water_filled(spectrum.head(limits.directions), limits.information);
    return untouched + std::max(0.0, variable.residual_error - limits.removable_error);
  }
};

}  // namespace

const CriterionObjective& a_optimality() {
  static const AOptimality kObjective;
  return kObjective;
}

}  // namespace vantage
