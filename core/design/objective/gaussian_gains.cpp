#include "vantage/core/design/objective/gaussian_gains.hpp"

#include "vantage/core/base/interrupt.hpp"

namespace vantage {

GaussianGains::GaussianGains(const Problem& problem, Index variable, const Design& design,
                             bool weighted)
    : variable_(variable),
      posterior_(cheapest_posterior(problem, variable, design, weighted)),
      next_terms_(problem.candidates.size()),
      residual_error_(problem.variables[variable].residual_error) {
  for (Index j = 0; j < problem.candidates.size(); ++j)
    next_terms_[j] = problem.candidates.model(variable, j).change(0, 1);
  const auto located = locate(problem.candidates, design);
  for (Index k = 0; k < design.nodes.size(); ++k) {
    set_readings({design.nodes, k, located[k], 0}, design.readings[k]);
    residual_error_ += design.nodes.model(variable, k).change(0, design.readings[k]).residual_error;
  }
}

void GaussianGains::set_readings(const ChangedNode& node, Index readings) {
  if (node.candidate < 0) return;
  next_terms_[node.candidate] = node.nodes.model(variable_, node.k).change(readings, readings + 1);
}

Gains::Removal GaussianGains::try_removal(const ChangedNode& node) {
  const Pivot pivot = posterior_->pivot(node.nodes, node.k);
  const SiteTerms terms =
      node.nodes.model(variable_, node.k).change(node.readings, node.readings - 1);
  set_readings(node, node.readings - 1);
  Removal removal{-gain(pivot, terms), priorities_after(pivot, terms)};
  set_readings(node, node.readings);
  return removal;
}

void GaussianGains::change(const ChangedNode& node, Index step) {
  check_interrupt();
  const Pivot pivot = posterior_->pivot(node.nodes, node.k);
  const SiteTerms terms =
      node.nodes.model(variable_, node.k).change(node.readings, node.readings + step);
  objective_ -= gain(pivot, terms);
  residual_error_ += terms.residual_error;
  set_readings(node, node.readings + step);
  forget();
  if (posterior_->apply(pivot, terms)) refresh();
}

void GaussianGains::refresh() {
  objective_ = value_of(posterior_->refresh(), residual_error_);
  forget();
}

}  // namespace vantage
