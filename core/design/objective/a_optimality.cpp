// Criterion A: the expected squared error, tr(A Σ_B) with the targets' Gram matrix A, and what the
// residuals add.
#include <algorithm>
#include <cmath>

#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

class ErrorGains final : public Gains {
 public:
  ErrorGains(const Problem& problem, const RowMatrix& rows, const Design& design)
      : Gains(problem, rows, design, true) {
    refresh();
  }

  std::unique_ptr<Gains> clone() const override { return std::make_unique<ErrorGains>(*this); }

  Vector merits(std::span<const SiteTerms> changes) const override {
    const Vector& variances = posterior().variances();
    const Vector& influences = posterior().influences();
    return Vector::NullaryExpr(
        variances.size(), [&](Index j) { return fall(variances[j], influences[j], changes[j]); });
  }

  Vector merits_after(const Pivot& pivot, const SiteTerms& change,
                      std::span<const SiteTerms> changes) const override {
    const RankOneUpdate step(pivot, change);
    const Vector& variances = posterior().variances();
    const Vector& influences = posterior().influences();
    return Vector::NullaryExpr(variances.size(), [&](Index j) {
      const double cross = pivot.variances[j];
      return fall(std::max(0.0, step.variance_after(variances[j], cross)),
                  step.influence_after(influences[j], cross, pivot.influences[j]), changes[j]);
    });
  }

  double gain_of_merit(double merit) const override { return merit; }

  double gain(const Pivot& pivot, const SiteTerms& change) const override {
    const RankOneUpdate step(pivot, change);
    return step.shrink * pivot.influence - change.error_weight * pivot.variance / step.growth -
           change.residual_error;
  }

 private:
  static double fall(double variance, double influence, const SiteTerms& change) {
    return (change.weight * influence - change.error_weight * variance) /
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

class AOptimality final : public Objective {
 public:
  Criterion criterion() const override { return Criterion::A; }
  std::string_view name() const override { return "A"; }
  std::string_view heading() const override { return "error"; }
  bool is_error() const override { return true; }
  double value(const Score& score) const override { return score.weighted_error; }
  double reported(double value) const override { return value; }
  double least() const override { return 0; }

  double magnitude(double value) const override { return std::abs(value); }
  double gap_scale(double value, Index /*width*/) const override { return std::abs(value); }
  double efficiency(double value, double bound, Index /*width*/) const override {
    if (value > 0) return std::max(bound / value, 0.0);
    return bound > 0 ? kInfinity : 1;
  }

  OwnedGains gains(const Problem& problem, const RowMatrix& rows,
                   const Design& design) const override {
    return OwnedGains(std::make_unique<ErrorGains>(problem, rows, design));
  }

  Tangent tangent(const Problem& problem, const Matrix& precision,
                  const Matrix& /*dual*/) const override {
    Matrix covariance = Cholesky::of_nearly_definite(precision).inverse();
    const Matrix weighted = problem.target_gram() * covariance;
    Matrix slope = covariance * weighted;
    return {weighted.trace(), std::move(covariance), std::move(slope)};
  }

  std::unique_ptr<NewtonModel> newton_model(const Problem& problem,
                                            const RowMatrix& rows) const override {
    return smooth_model(problem, rows, [](const RowMatrix& some, const Tangent& at) -> Matrix {
      const Matrix cross = some * at.covariance * some.transpose();
      return 2 * cross.cwiseProduct(some * at.slope * some.transpose());
    });
  }

  Vector multiplicative_step(const Vector& gradient) const override { return gradient.cwiseSqrt(); }

  /// The directions that no reading informs are at best those of least weighted variance.
  double spectral_bound(const Problem& problem, const InformationLimits& limits) const override {
    const Vector deviations = problem.precision.cwiseInverse().cwiseSqrt();
    const Vector spectrum = symmetric_eigenvalues(deviations.asDiagonal() * problem.target_gram() *
                                                  deviations.asDiagonal())
                                .reverse()
                                .cwiseMax(0);
    const double untouched = spectrum.tail(spectrum.size() - limits.directions).sum();
    if (problem.residual_error() == 0)
      return untouched + water_filled(spectrum.head(limits.directions), limits.information);
    return untouched + std::max(0.0, problem.residual_error() - limits.removable_error);
  }
};

}  // namespace

const Objective& a_optimality() {
  static const AOptimality kObjective;
  return kObjective;
}

}  // namespace vantage
