#include "vantage/core/design/objective/design_posterior.hpp"

#include "vantage/core/design/objective/gains.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

class DensePosterior final : public DesignPosterior {
 public:
  DensePosterior(const Problem& problem, Index variable, const Design& design, bool weighted)
      : DesignPosterior(problem, variable, weighted) {
    const ProblemVariable& own = problem.variables[variable];
    const RowMatrix& read = design.nodes.rows(variable);
    const auto [weights, variance_weights] = weights_of(design.nodes, variable, design.readings);
    precision_ = weighted_gram({}, read, weights);
    precision_.diagonal() += own.precision;
    if (weighted) error_gram_ = own.target_gram;
    if (weighted && own.residual_error > 0)
      error_gram_ += weighted_gram({}, read, variance_weights);
    count_product(own.width(), read.rows(), own.width());
  }

  std::unique_ptr<DesignPosterior> clone() const override {
    return std::make_unique<DensePosterior>(*this);
  }

  Matrix covariance() const override { return covariance_; }

  Pivot pivot(const Candidates& nodes, Index k) const override {
    work_ += kCallWork;
    count_passes(figures(), rows_->rows() + rows_->cols(), rows_->cols());
    Pivot pivot;
    pivot.row = nodes.rows(variable_).row(k);
    pivot.image = covariance_ * pivot.row;
    pivot.variance = pivot.row.dot(pivot.image);
    if (!weighted_) {
      pivot.variances = row_products(*rows_, pivot.image);
      return pivot;
    }
    const Vector weighted = error_gram_ * pivot.image;
    pivot.influence = pivot.image.dot(weighted);
    std::tie(pivot.variances, pivot.influences) =
        row_products(*rows_, pivot.image, covariance_ * weighted);
    return pivot;
  }

  bool apply(const Pivot& pivot, const SiteTerms& change) override {
    const RankOneUpdate step(pivot, change);
    update_candidates(pivot, step);
    count_passes(4, rows_->cols(), rows_->cols());
    if (weighted_ && change.variance_weight != 0)
      error_gram_.noalias() += (change.variance_weight * pivot.row) * pivot.row.transpose();
    precision_.noalias() += (change.weight * pivot.row) * pivot.row.transpose();
    covariance_.noalias() -= (step.shrink * pivot.image) * pivot.image.transpose();

    // Values that have fallen far are mostly the rounding errors of what they were.
    constexpr double kLargestFall = 300;
    const double trace = covariance_.trace();
    largest_trace_ = std::max(largest_trace_, trace);
    return !(trace * kLargestFall > largest_trace_);
  }

  Totals refresh() override {
    work_ += 4 * kCallWork;
    count_product(rows_->rows() + 4 * rows_->cols(), rows_->cols(), rows_->cols());
    const auto factor = Cholesky::of_nearly_definite(precision_);
    covariance_ = factor.inverse();
    largest_trace_ = covariance_.trace();
    variances_ = quadratic_forms(*rows_, covariance_);
    if (!weighted_) return {0, factor.log_determinant()};
    const Matrix weighted = error_gram_ * covariance_;
    influences_ = quadratic_forms(*rows_, covariance_ * weighted);
    return {weighted.trace(), factor.log_determinant()};
  }

 private:
  Matrix precision_;
  Matrix covariance_;
  Matrix error_gram_;
  double largest_trace_ = 0;  ///< of the covariance since the last refresh
};

}  // namespace

ReadingWeights weights_of(const Candidates& nodes, Index variable,
                          const std::vector<Index>& readings) {
  ReadingWeights all{Vector(nodes.size()), Vector(nodes.size())};
  for (Index k = 0; k < nodes.size(); ++k) {
    const SiteTerms change = nodes.model(variable, k).change(0, readings[k]);
    all.weights[k] = change.weight;
    all.variance_weights[k] = change.variance_weight;
  }
  return all;
}

RankOneUpdate::RankOneUpdate(const Pivot& pivot, const SiteTerms& change) {
  // Removing the only reading of a direction can cancel to 0 or below by rounding.
  constexpr double kMinGrowth = 1e-14;
  growth = std::max(1 + change.weight * pivot.variance, kMinGrowth);
  shrink = change.weight / growth;
  cross_factor = square(shrink) * pivot.influence + change.variance_weight / square(growth);
}

double error_gain(const Pivot& pivot, const SiteTerms& change) {
  const RankOneUpdate step(pivot, change);
  return step.shrink * pivot.influence - change.variance_weight * pivot.variance / step.growth -
         change.residual_error;
}

void DesignPosterior::count_passes(double passes, Index rows, Index columns) const {
  work_ += passes * static_cast<double>(rows) * static_cast<double>(columns);
}

void DesignPosterior::count_product(Index rows, Index inner, Index columns) const {
  constexpr double kSpeedup = 3;  // of a matrix product's multiplications over those of a pass
  count_passes(static_cast<double>(inner) / kSpeedup, rows, columns);
}

void DesignPosterior::update_candidates(const Pivot& pivot, const RankOneUpdate& step) {
  count_passes(4, variances_.size(), weighted_ ? 3 : 1);
  for (Index j = 0; j < influences_.size() && weighted_; ++j)
    influences_[j] = step.influence_after(influences_[j], pivot.variances[j], pivot.influences[j]);
  variances_ -= step.shrink * pivot.variances.cwiseAbs2();
}

std::unique_ptr<DesignPosterior> cheapest_posterior(const Problem& problem, Index variable,
                                                    const Design& design, bool weighted) {
  if (suits_site_posterior(problem, variable, design))
    return site_posterior(problem, variable, design, weighted);
  return std::make_unique<DensePosterior>(problem, variable, design, weighted);
}

}  // namespace vantage
