#include "vantage/core/design/objective/gains.hpp"

#include "vantage/core/linalg/tall.hpp"

namespace vantage {

Gains::Gains(const Problem& problem, const RowMatrix& rows, const Design& design) : rows_(&rows) {
  const Index count = design.nodes.size();
  Vector weights(count);
  for (Index k = 0; k < count; ++k)
    weights[k] = design.nodes.sites[k].terms(design.readings[k]).weight;
  precision_ = weighted_gram({}, *design.nodes.rows, weights);
  precision_.diagonal() += problem.precision;
  work_ = static_cast<double>(count * precision_.size()) / 4;
}

void Gains::refresh() {
  const auto factor = Cholesky::of_nearly_definite(precision_);
  covariance_ = factor.inverse();
  largest_trace_ = covariance_.trace();
  variances_ = quadratic_forms(*rows_, covariance_);
  objective_ = recompute(factor);
  // Matrix products run several times faster per multiplication than the updates do.
  work_ += 4 * kCallWork +
           static_cast<double>((rows_->rows() + 4 * rows_->cols()) * precision_.size()) / 3;
}

void Gains::count_pass() const {
  work_ += static_cast<double>(rows_->size() + 20 * rows_->rows() + precision_.size());
}

Gains::Pivot Gains::pivot(Vector row) const {
  Pivot pivot;
  pivot.row = std::move(row);
  pivot.image = covariance_ * pivot.row;
  pivot.variance = pivot.row.dot(pivot.image);
  pivot.variances = row_products(*rows_, pivot.image);
  work_ += kCallWork;
  count_pass();
  return pivot;
}

double Gains::growth(const Pivot& pivot, const SiteTerms& change) {
  // Removing the only reading of a direction can cancel to 0 or below by rounding.
  constexpr double kLeastGrowth = 1e-14;
  return std::max(1 + change.weight * pivot.variance, kLeastGrowth);
}

void Gains::apply(const Pivot& pivot, const SiteTerms& change) {
  const double shrink = change.weight / growth(pivot, change);
  objective_ -= gain(pivot, change);
  follow(pivot, change);
  variances_ -= shrink * pivot.variances.cwiseAbs2();
  precision_.noalias() += (change.weight * pivot.row) * pivot.row.transpose();
  covariance_.noalias() -= (shrink * pivot.image) * pivot.image.transpose();
  work_ += static_cast<double>(4 * precision_.size());

  // Values that have fallen far are mostly the rounding errors of what they were.
  constexpr double kLargestFall = 300;
  const double trace = covariance_.trace();
  largest_trace_ = std::max(largest_trace_, trace);
  if (!(trace * kLargestFall > largest_trace_)) refresh();
}

}  // namespace vantage
