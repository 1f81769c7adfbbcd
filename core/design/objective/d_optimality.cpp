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
      : Gains(problem, rows, design) {
    refresh();
  }

  std::unique_ptr<Gains> clone() const override {
    return std::make_unique<InformationGains>(*this);
  }

  Vector merits(std::span<const SiteTerms> changes) const override {
    Vector merits(variances_.size());
    for (Index j = 0; j < merits.size(); ++j) merits[j] = changes[j].weight * variances_[j];
    return merits;
  }

  Vector merits_after(const Pivot& pivot, const SiteTerms& change,
                      std::span<const SiteTerms> changes) const override {
    const double shrink = change.weight / growth(pivot, change);
    Vector merits(variances_.size());
    for (Index j = 0; j < merits.size(); ++j)
      merits[j] = changes[j].weight * variance_after(pivot, shrink, j);
    return merits;
  }

  double gain_of_merit(double merit) const override { return std::log1p(merit); }
  double gain(const Pivot& pivot, const SiteTerms& change) const override {
    return std::log(growth(pivot, change));
  }

 private:
  void follow(const Pivot& /*pivot*/, const SiteTerms& /*change*/) override {}
  double recompute(const Cholesky& precision) override { return -precision.log_determinant(); }
};

class DOptimality final : public Objective {
 public:
  Criterion criterion() const override { return Criterion::D; }
  std::string_view name() const override { return "D"; }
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

  Tangent tangent(const Problem& /*problem*/, const Matrix& precision) const override {
    const auto factor = Cholesky::of_nearly_definite(precision);
    const Matrix covariance = factor.inverse();
    return {-factor.log_determinant(), covariance, covariance};
  }

  Matrix hessian(const RowMatrix& rows, const Tangent& tangent) const override {
    return Matrix(rows * tangent.covariance * rows.transpose()).cwiseAbs2();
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
