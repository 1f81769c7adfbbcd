// Criterion D: minus the log determinant of the coefficients' posterior precision.
#include <algorithm>
#include <cmath>

#include "vantage/core/design/objective/convex.hpp"
#include "vantage/core/design/objective/gaussian_gains.hpp"
#include "vantage/core/design/objective/objective.hpp"

namespace vantage {

namespace {

/// For one candidate's priority and its ranking.
constexpr double kPriorityWork = 20;

/// By the matrix determinant lemma, a change gains log(1 + weight × variance).
class InformationGains final : public GaussianGains {
 public:
  InformationGains(const Problem& problem, Index variable, const Design& design)
      : GaussianGains(problem, variable, design, false) {
    refresh();
  }

  std::unique_ptr<Gains> clone() const override {
    return std::make_unique<InformationGains>(*this);
  }

  double gain_of(double priority) const override { return std::log1p(priority); }

  Vector priorities() const override {
    count_work(kPriorityWork * static_cast<double>(next_terms().size()));
    const Vector& variances = posterior().variances();
    return Vector::NullaryExpr(variances.size(),
                               [&](Index j) { return next_terms()[j].weight * variances[j]; });
  }

 private:
  Vector priorities_after(const Pivot& pivot, const SiteTerms& change) const override {
    const RankOneUpdate step(pivot, change);
    count_work(kPriorityWork * static_cast<double>(next_terms().size()));
    const Vector& variances = posterior().variances();
    return Vector::NullaryExpr(variances.size(), [&](Index j) {
      return next_terms()[j].weight *
             std::max(0.0, step.variance_after(variances[j], pivot.variances[j]));
    });
  }

  double gain(const Pivot& pivot, const SiteTerms& change) const override {
    return std::log(RankOneUpdate(pivot, change).growth);
  }

  double value_of(const DesignPosterior::Totals& totals, double /*residual_error*/) const override {
    return -totals.log_determinant;
  }
};

class DOptimality final : public CriterionObjective, public ConvexObjective {
 public:
  Criterion criterion() const override { return Criterion::D; }
  std::string_view name() const override { return "D"; }
  std::string_view heading() const override { return "log det"; }
  bool is_error() const override { return false; }
  double variable_value(const Score& score) const override { return -score.logdet; }
  double reported(double value) const override { return -value; }
  double min_value() const override { return -kInfinity; }

  // The data's units only shift a logarithm, so its size says nothing.
  double magnitude(double /*value*/) const override { return 1; }
  double efficiency(const Problem& problem, double value, double bound) const override {
    return std::exp((bound - value) / weighted_width(problem));
  }

  std::unique_ptr<Gains> variable_gains(const Problem& problem, Index variable,
                                        const Design& design) const override {
    return std::make_unique<InformationGains>(problem, variable, design);
  }

  const ConvexObjective* convex() const override { return this; }
  double gap_scale(double /*value*/, double width) const override { return width; }

  Tangent tangent(const ProblemVariable& /*variable*/, const Matrix& precision,
                  const Matrix& /*dual*/) const override {
    const auto factor = Cholesky::of_nearly_definite(precision);
    const Matrix covariance = factor.inverse();
    return {-factor.log_determinant(), covariance, covariance};
  }

  std::unique_ptr<NewtonModel> newton_model(const ProblemVariable& variable,
                                            const RowMatrix& rows) const override {
    return smooth_model(*this, variable, rows,
                        [](const RowMatrix& some, const Tangent& at) -> Matrix {
                          return Matrix(some * at.covariance * some.transpose()).cwiseAbs2();
                        });
  }

  Vector multiplicative_step(const Vector& gradient) const override { return gradient; }

  /// The determinant grows most if the information is spread evenly over the directions.
  double spectral_bound(const ProblemVariable& variable,
                        const InformationLimits& limits) const override {
    const auto count = static_cast<double>(std::max<Index>(limits.directions, 1));
    return -variable.precision.array().log().sum() - count * std::log1p(limits.information / count);
  }
};

}  // namespace

const CriterionObjective& d_optimality() {
  static const DOptimality kObjective;
  return kObjective;
}

}  // namespace vantage
