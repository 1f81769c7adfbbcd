// Criterion D: minus the log determinant of the coefficients' posterior precision.
#include <algorithm>
#include <cmath>

#include "vantage/core/design/objective/objective.hpp"

namespace vantage {

namespace {

/// By the matrix determinant lemma, a change gains log(1 + weight × variance).
class InformationGains final : public Gains {
 public:
  InformationGains(const Problem& problem, const RowMatrix& rows, const Design& design)
      : Gains(problem, rows, design, false) {
    refresh();
  }

  std::unique_ptr<Gains> clone() const override {
    return std::make_unique<InformationGains>(*this);
  }

  Vector merits(std::span<const SiteTerms> changes) const override {
    const Vector& variances = posterior().variances();
    return Vector::NullaryExpr(variances.size(),
                               [&](Index j) { return changes[j].weight * variances[j]; });
  }

  Vector merits_after(const Pivot& pivot, const SiteTerms& change,
                      std::span<const SiteTerms> changes) const override {
    const RankOneUpdate step(pivot, change);
    const Vector& variances = posterior().variances();
    return Vector::NullaryExpr(variances.size(), [&](Index j) {
      return changes[j].weight *
             std::max(0.0, step.variance_after(variances[j], pivot.variances[j]));
    });
  }

  double gain_of_merit(double merit) const override { return std::log1p(merit); }
  double gain(const Pivot& pivot, const SiteTerms& change) const override {
    return std::log(RankOneUpdate(pivot, change).growth);
  }

 private:
  double value_of(const DesignPosterior::Totals& totals, double /*residual_error*/) const override {
    return -totals.log_determinant;
  }
};

class DOptimality final : public Objective {
 public:
  Criterion criterion() const override { return Criterion::D; }
  std::string_view name() const override { return "D"; }
  std::string_view heading() const override { return "log det"; }
  bool is_error() const override { return false; }
  double value(const Score& score) const override { return -score.logdet; }
  double reported(double value) const override { return -value; }
  double least() const override { return -kInfinity; }

  // The data's units only shift a logarithm, so its size says nothing.
  double magnitude(double /*value*/) const override { return 1; }
  double gap_scale(double /*value*/, Index width) const override {
    return static_cast<double>(width);
  }
  double efficiency(double value, double bound, Index width) const override {
    return std::exp((bound - value) / static_cast<double>(width));
  }

  OwnedGains gains(const Problem& problem, const RowMatrix& rows,
                   const Design& design) const override {
    return OwnedGains(std::make_unique<InformationGains>(problem, rows, design));
  }

  Tangent tangent(const Problem& /*problem*/, const Matrix& precision,
                  const Matrix& /*dual*/) const override {
    const auto factor = Cholesky::of_nearly_definite(precision);
    const Matrix covariance = factor.inverse();
    return {-factor.log_determinant(), covariance, covariance};
  }

  std::unique_ptr<NewtonModel> newton_model(const Problem& problem,
                                            const RowMatrix& rows) const override {
    return smooth_model(problem, rows, [](const RowMatrix& some, const Tangent& at) -> Matrix {
      return Matrix(some * at.covariance * some.transpose()).cwiseAbs2();
    });
  }

  Vector multiplicative_step(const Vector& gradient) const override { return gradient; }

  /// The determinant grows most if the information is spread evenly over the directions.
  double spectral_bound(const Problem& problem, const InformationLimits& limits) const override {
    const auto count = static_cast<double>(std::max<Index>(limits.directions, 1));
    return -problem.precision.array().log().sum() - count * std::log1p(limits.information / count);
  }
};

}  // namespace

const Objective& d_optimality() {
  static const DOptimality kObjective;
  return kObjective;
}

}  // namespace vantage
