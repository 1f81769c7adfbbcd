// Criterion A: the expected squared error, tr(A Σ_B) with the targets' Gram matrix A, and what the
// residuals add.
#include <algorithm>
#include <cmath>

#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// Keeps each candidate's influence uᵀ Σ A Σ u beside its variance. A reading changes A too, since
/// it tells of its own node's residual.
class ErrorGains final : public Gains {
 public:
  ErrorGains(const Problem& problem, const RowMatrix& rows, const Design& design)
      : Gains(problem, rows, design),
        error_gram_(problem.target_gram()),
        residual_error_(problem.residual_error()) {
    Vector error_weights(design.nodes.size());
    for (Index k = 0; k < design.nodes.size(); ++k) {
      const Site& site = design.nodes.sites[k];
      const SiteTerms change = site.terms(design.readings[k]) - site.terms(0);
      error_weights[k] = change.error_weight;
      residual_error_ += change.residual_error;
    }
    if (problem.residual_error() > 0)
      error_gram_ += weighted_gram({}, *design.nodes.rows, error_weights);
    refresh();
  }

  std::unique_ptr<Gains> clone() const override { return std::make_unique<ErrorGains>(*this); }

  Vector merits(std::span<const SiteTerms> changes) const override {
    Vector merits(variances_.size());
    for (Index j = 0; j < merits.size(); ++j)
      merits[j] = fall(variances_[j], influences_[j], changes[j]);
    return merits;
  }

  Vector merits_after(const Pivot& pivot, const SiteTerms& change,
                      std::span<const SiteTerms> changes) const override {
    const Update step = update(pivot, change);
    Vector merits(variances_.size());
    for (Index j = 0; j < merits.size(); ++j) {
      merits[j] =
          fall(variance_after(pivot, step.shrink, j), influence_after(pivot, step, j), changes[j]);
    }
    return merits;
  }

  double gain_of_merit(double merit) const override { return merit; }

  Pivot pivot(Vector row) const override {
    Pivot pivot = Gains::pivot(std::move(row));
    const Vector weighted = error_gram_ * pivot.image;
    pivot.influence = pivot.image.dot(weighted);
    pivot.influences = row_products(*rows_, covariance_ * weighted);
    count_pass();
    return pivot;
  }

  double gain(const Pivot& pivot, const SiteTerms& change) const override {
    const double factor = growth(pivot, change);
    return change.weight / factor * pivot.influence -
           change.error_weight * pivot.variance / factor - change.residual_error;
  }

 private:
  struct Update {
    double shrink;        ///< Σ loses shrink Σ u uᵀ Σ
    double cross_factor;  ///< of the squared covariance with the pivot, in an influence
  };

  static Update update(const Pivot& pivot, const SiteTerms& change) {
    const double factor = growth(pivot, change);
    const double shrink = change.weight / factor;
    return {shrink, square(shrink) * pivot.influence + change.error_weight / square(factor)};
  }

  static double fall(double variance, double influence, const SiteTerms& change) {
    return (change.weight * influence - change.error_weight * variance) /
               (1 + change.weight * variance) -
           change.residual_error;
  }

  double influence_after(const Pivot& pivot, const Update& step, Index j) const {
    const double cross = pivot.variances[j];
    return influences_[j] +
           cross * (step.cross_factor * cross - 2 * step.shrink * pivot.influences[j]);
  }

  void follow(const Pivot& pivot, const SiteTerms& change) override {
    const Update step = update(pivot, change);
    for (Index j = 0; j < influences_.size(); ++j) influences_[j] = influence_after(pivot, step, j);
    if (change.error_weight != 0)
      error_gram_.noalias() += (change.error_weight * pivot.row) * pivot.row.transpose();
    residual_error_ += change.residual_error;
  }

  double recompute(const Cholesky& /*precision*/) override {
    const Matrix weighted = error_gram_ * covariance_;
    influences_ = quadratic_forms(*rows_, covariance_ * weighted);
    return weighted.trace() + residual_error_;
  }

  Matrix error_gram_;
  double residual_error_;
  Vector influences_;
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

  Tangent tangent(const Problem& problem, const Matrix& precision) const override {
    Matrix covariance = Cholesky::of_nearly_definite(precision).inverse();
    const Matrix weighted = problem.target_gram() * covariance;
    Matrix slope = covariance * weighted;
    return {weighted.trace(), std::move(covariance), std::move(slope)};
  }

  Matrix hessian(const RowMatrix& rows, const Tangent& tangent) const override {
    const Matrix cross = rows * tangent.covariance * rows.transpose();
    return 2 * cross.cwiseProduct(rows * tangent.slope * rows.transpose());
  }

  Vector multiplicative_step(const Vector& gradient) const override { return gradient.cwiseSqrt(); }

  /// The directions that no reading informs are at best those of least weighted variance.
  double spectral_bound(const Problem& problem, const InformationLimits& limits) const override {
    const Vector deviations = problem.precision.cwiseInverse().cwiseSqrt();
    const Vector spectrum = symmetric_eigenpairs(deviations.asDiagonal() * problem.target_gram() *
                                                 deviations.asDiagonal())
                                .values.reverse()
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
