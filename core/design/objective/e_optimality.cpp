// Criterion E: minus the logarithm of the least eigenvalue of the coefficients' posterior
// precision. It is found as the covariance's largest, which keeps its digits under any prior.
#include <algorithm>
#include <cmath>
#include <span>

#include "vantage/core/design/objective/convex.hpp"
#include "vantage/core/design/objective/gaussian_gains.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// Without a dual matrix, tangents and multiplicative steps are those of Kiefer's tr Σᵖ.
constexpr double kKieferPower = 12;

double log_largest(const Matrix& covariance) {
  return std::log(symmetric_eigenvalues(covariance).maxCoeff());
}

double eigenpairs_work(double width) { return 4 * kCallWork + square(width) * (300 + 2 * width); }

double secular_work(double width) { return 300 + width * (40 + width / 3); }

/// What one reading adds to the least eigenvalue of a precision, by the secular equation. With the
/// covariance's eigenvalues σ, descending, and a row's coordinates z among its eigenvectors, weight
/// w multiplies the least by 1 + g, where
///
///   1 + w σ₁ Σ z_k² / (σ₁ / σ_k - 1 - g) = 0.
class SecularEquation {
 public:
  explicit SecularEquation(const Matrix& covariance) {
    constexpr double kMinRatio = 1e-30;  // rounding can take an eigenvalue to 0
    const auto [values, vectors] = symmetric_eigenpairs(covariance);
    const double largest = values.maxCoeff();
    axes_ = std::sqrt(largest) * vectors.rowwise().reverse();
    ratios_ = (values.reverse().array() / largest).max(kMinRatio);
    poles_ = ratios_.tail(values.size() - 1).inverse() - 1;
  }

  double gain(const Vector& row, double weight) const {
    return std::log1p(root(weight * (axes_.transpose() * row).array().square()));
  }

  /// The gains, and far less for what a reading adds to the determinant. That alone tells readings
  /// apart while the least eigenvalue is repeated, as it is until they span a flat prior.
  Vector gains(const RowMatrix& rows, std::span<const SiteTerms> changes) const {
    constexpr double kTieBreak = 1e-9;
    constexpr double kRepeated = 1e-6;  // the error of an inverse under a flat prior stays below it
    const bool repeated = poles_.size() > 0 && poles_[0] < kRepeated;
    Vector gains(rows.rows());
    Eigen::ArrayXd squares(axes_.cols());
    for_each_tile(rows.rows(), [&](Index begin, Index end) {
      const RowMatrix coordinates = tall_product(rows.middleRows(begin, end - begin), axes_);
      for (Index j = begin; j < end; ++j) {
        squares = changes[j].weight * coordinates.row(j - begin).array().square();
        gains[j] = (repeated ? 0 : std::log1p(root(squares))) +
                   kTieBreak * std::log1p((squares * ratios_).sum());
      }
    });
    return gains;
  }

 private:
  /// As Bunch, Nielsen and Sorensen do, each step stands one pole for all but the first, and rises
  /// to the root.
  double root(const Eigen::ArrayXd& squares) const {
    constexpr int kMaxSteps = 50;
    constexpr double kSettled = 1e-7;  // the next step would be its square
    const double first = squares[0];
    if (poles_.size() == 0 || first <= 0) return std::max(first, 0.0);
    const double pole = poles_[0];
    double g = 0;
    for (int step = 0; step < kMaxSteps && pole - g > kRoundingSlack * pole; ++step) {
      double sum = 0;
      double slope = 0;
      for (Index k = 0; k < poles_.size(); ++k) {
        const double inverse = 1 / (poles_[k] - g);
        sum += squares[k + 1] * inverse;
        slope += squares[k + 1] * inverse * inverse;
      }
      const double constant = (1 + std::max(0.0, sum - slope * (pole - g))) * pole;
      const double near = slope * square(pole - g);
      const double next =
          2 * first * pole /
          (constant + near + first +
           std::sqrt(square(constant - first) + near * (near + 2 * (constant + first))));
      if (next - std::exchange(g, next) < kSettled * std::min(next, pole - next)) break;
    }
    return g;
  }

  Matrix axes_;            ///< the eigenvectors, times √σ₁
  Eigen::ArrayXd ratios_;  ///< σ / σ₁
  Eigen::ArrayXd poles_;   ///< σ₁ / σ - 1, from the second on
};

class LeastEigenvalueGains final : public GaussianGains {
 public:
  LeastEigenvalueGains(const Problem& problem, Index variable, const Design& design)
      : GaussianGains(problem, variable, design, false), rows_(&problem.candidates.rows(variable)) {
    refresh();
  }

  std::unique_ptr<Gains> clone() const override {
    return std::make_unique<LeastEigenvalueGains>(*this);
  }

  Vector priorities() const override {
    count_gains();
    return equation().gains(*rows_, next_terms());
  }

 private:
  Vector priorities_after(const Pivot& pivot, const SiteTerms& change) const override {
    count_gains();
    return SecularEquation(covariance_after(pivot, change)).gains(*rows_, next_terms());
  }

  double gain(const Pivot& pivot, const SiteTerms& change) const override {
    if (change.weight >= 0) return equation().gain(pivot.row, change.weight);
    return objective() - log_largest(covariance_after(pivot, change));
  }

  double width() const { return static_cast<double>(rows_->cols()); }
  void count_gains() const {
    count_work(static_cast<double>(rows_->rows()) * secular_work(width()));
  }

  Matrix covariance_after(const Pivot& pivot, const SiteTerms& change) const {
    count_work(eigenpairs_work(width()));
    return posterior().covariance() -
           (RankOneUpdate(pivot, change).shrink * pivot.image) * pivot.image.transpose();
  }

  const SecularEquation& equation() const {
    if (!equation_) {
      count_work(eigenpairs_work(width()));
      equation_ = std::make_shared<SecularEquation>(posterior().covariance());
    }
    return *equation_;
  }

  void forget() override { equation_.reset(); }
  double value_of(const DesignPosterior::Totals& /*totals*/,
                  double /*residual_error*/) const override {
    count_work(eigenpairs_work(width()) / 2);
    return log_largest(posterior().covariance());
  }

  const RowMatrix* rows_;
  mutable std::shared_ptr<const SecularEquation> equation_;
};

class EOptimality final : public CriterionObjective, public ConvexObjective {
 public:
  Criterion criterion() const override { return Criterion::E; }
  std::string_view name() const override { return "E"; }
  std::string_view heading() const override { return "least eigenvalue"; }
  bool is_error() const override { return false; }
  double variable_value(const Score& score) const override { return log_largest(score.covariance); }
  double reported(double value) const override { return std::exp(-value); }
  double min_value() const override { return -kInfinity; }

  double magnitude(double /*value*/) const override { return 1; }
  double efficiency(const Problem& /*problem*/, double value, double bound) const override {
    return std::exp(bound - value);
  }

  std::unique_ptr<Gains> variable_gains(const Problem& problem, Index variable,
                                        const Design& design) const override {
    return std::make_unique<LeastEigenvalueGains>(problem, variable, design);
  }

  /// No reading can raise the least eigenvalue past the second, so most of them gain alike.
  std::optional<Criterion> greedy_stand_in() const override { return Criterion::A; }
  double move_work(const Problem& problem) const override {
    double work = 0;
    for (const ProblemVariable& variable : problem.variables) {
      const auto width = static_cast<double>(variable.width());
      work += eigenpairs_work(width) +
              static_cast<double>(problem.candidates.size()) * secular_work(width);
    }
    return work;
  }

  const ConvexObjective* convex() const override { return this; }
  double gap_scale(double /*value*/, double /*width*/) const override { return 1; }
  double barrier_work(double width) const override { return 4 * eigenpairs_work(width); }

  /// For any Z ⪰ 0, the least eigenvalue of a precision J is at most tr(Z J) / tr Z.
  Tangent tangent(const ProblemVariable& /*variable*/, const Matrix& precision,
                  const Matrix& dual) const override {
    Matrix covariance = Cholesky::of_nearly_definite(precision).inverse();
    const auto [values, vectors] = symmetric_eigenpairs(covariance);
    const double largest = values.maxCoeff();
    Matrix weights = dual;
    if (dual.size() == 0) {
      // Σ on both sides keeps the rounding errors out of the directions that the prior fixes.
      const Matrix half =
          covariance / largest * vectors *
          (values.array() / largest).max(0).pow((kKieferPower - 1) / 2).matrix().asDiagonal();
      weights = half * half.transpose();
    }
    const double held = weights.cwiseProduct(precision).sum();
    return {std::log(largest), std::move(covariance), weights / held,
            std::max(0.0, std::log(largest * held / weights.trace()))};
  }

  std::unique_ptr<NewtonModel> newton_model(const ProblemVariable& variable,
                                            const RowMatrix& rows) const override {
    return least_eigenvalue_model(*this, variable, rows);
  }

  Vector multiplicative_step(const Vector& gradient) const override {
    return gradient.array().pow(1 / (kKieferPower + 1));
  }

  /// One of the vaguest coefficients goes uninformed, and the others have to share the information.
  double spectral_bound(const ProblemVariable& variable,
                        const InformationLimits& limits) const override {
    Vector precision = variable.precision;
    std::sort(precision.begin(), precision.end());
    double most = limits.directions < precision.size() ? precision[limits.directions] : kInfinity;
    double variance = 0;
    for (Index k = 0; k < precision.size(); ++k) {
      variance += 1 / precision[k];
      most = std::min(most, (limits.information + static_cast<double>(k + 1)) / variance);
    }
    return -std::log(most) - kRoundingSlack;
  }
};

}  // namespace

const CriterionObjective& e_optimality() {
  static const EOptimality kObjective;
  return kObjective;
}

}  // namespace vantage
