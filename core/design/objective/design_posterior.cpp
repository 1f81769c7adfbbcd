#include "vantage/core/design/objective/design_posterior.hpp"

#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

class DensePosterior final : public DesignPosterior {
 public:
  DensePosterior(const Problem& problem, const RowMatrix& rows, const Design& design, bool weighted)
      : DesignPosterior(rows, weighted) {
    const auto [weights, error_weights] = weights_of(design.nodes, design.readings);
    precision_ = weighted_gram({}, *design.nodes.rows, weights);
    precision_.diagonal() += problem.precision;
    if (weighted) error_gram_ = problem.target_gram();
    if (weighted && problem.residual_error() > 0)
      error_gram_ += weighted_gram({}, *design.nodes.rows, error_weights);
  }

  std::unique_ptr<DesignPosterior> clone() const override {
    return std::make_unique<DensePosterior>(*this);
  }

  Matrix covariance() const override { return covariance_; }

  Pivot pivot(const Candidates& nodes, Index k) const override {
    Pivot pivot;
    pivot.row = nodes.rows->row(k);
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
    if (weighted_ && change.error_weight != 0)
      error_gram_.noalias() += (change.error_weight * pivot.row) * pivot.row.transpose();
    precision_.noalias() += (change.weight * pivot.row) * pivot.row.transpose();
    covariance_.noalias() -= (step.shrink * pivot.image) * pivot.image.transpose();

    // Values that have fallen far are mostly the rounding errors of what they were.
    constexpr double kLargestFall = 300;
    const double trace = covariance_.trace();
    largest_trace_ = std::max(largest_trace_, trace);
    return !(trace * kLargestFall > largest_trace_);
  }

  Totals refresh() override {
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

ReadingWeights weights_of(const Candidates& nodes, const std::vector<Index>& readings) {
  ReadingWeights all{Vector(nodes.size()), Vector(nodes.size())};
  for (Index k = 0; k < nodes.size(); ++k) {
    const SiteTerms change = nodes.sites[k].terms(readings[k]) - nodes.sites[k].terms(0);
    all.weights[k] = change.weight;
    all.error_weights[k] = change.error_weight;
  }
  return all;
}

RankOneUpdate::RankOneUpdate(const Pivot& pivot, const SiteTerms& change) {
  // Removing the only reading of a direction can cancel to 0 or below by rounding.
  constexpr double kMinGrowth = 1e-14;
  growth = std::max(1 + change.weight * pivot.variance, kMinGrowth);
  shrink = change.weight / growth;
  cross_factor = square(shrink) * pivot.influence + change.error_weight / square(growth);
}

void DesignPosterior::update_candidates(const Pivot& pivot, const RankOneUpdate& step) {
  for (Index j = 0; j < influences_.size() && weighted_; ++j)
    influences_[j] = step.influence_after(influences_[j], pivot.variances[j], pivot.influences[j]);
  variances_ -= step.shrink * pivot.variances.cwiseAbs2();
}

std::unique_ptr<DesignPosterior> dense_posterior(const Problem& problem, const RowMatrix& rows,
                                                 const Design& design, bool weighted) {
  return std::make_unique<DensePosterior>(problem, rows, design, weighted);
}

}  // namespace vantage
