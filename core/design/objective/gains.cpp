#include "vantage/core/design/objective/gains.hpp"

#include "vantage/core/base/interrupt.hpp"

namespace vantage {

Gains::Gains(const Problem& problem, const RowMatrix& rows, const Design& design, bool weighted)
    : posterior_(site_posterior(problem, rows, design, weighted)),
      residual_error_(problem.residual_error()),
      candidates_(static_cast<double>(rows.rows())),
      width_(static_cast<double>(problem.width())),
      passes_(weighted ? 2 : 1),
      work_(static_cast<double>(design.nodes.size()) * square(width_) / 4) {
  if (!posterior_) posterior_ = dense_posterior(problem, rows, design, weighted);
  for (Index k = 0; k < design.nodes.size(); ++k) {
    const Site& site = design.nodes.sites[k];
    residual_error_ += (site.terms(design.readings[k]) - site.terms(0)).residual_error;
  }
}

Gains::Gains(const Gains& other)
    : posterior_(other.posterior_->clone()),
      residual_error_(other.residual_error_),
      objective_(other.objective_),
      candidates_(other.candidates_),
      width_(other.width_),
      passes_(other.passes_),
      work_(other.work_) {}

Pivot Gains::pivot(const Candidates& nodes, Index k) const {
  work_ += kCallWork + passes_ * (candidates_ * (width_ + 20) + square(width_));
  return posterior_->pivot(nodes, k);
}

void Gains::refresh() {
  objective_ = value_of(posterior_->refresh(), residual_error_);
  forget();
  // Matrix products run several times faster per multiplication than the updates do.
  work_ += 4 * kCallWork + (candidates_ + 4 * width_) * square(width_) / 3;
}

void Gains::apply(const Pivot& pivot, const SiteTerms& change) {
  check_interrupt();
  objective_ -= gain(pivot, change);
  residual_error_ += change.residual_error;
  work_ += 4 * square(width_);
  forget();
  if (posterior_->apply(pivot, change)) refresh();
}

}  // namespace vantage
