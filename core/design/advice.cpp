#include "vantage/core/design/advice.hpp"

#include <algorithm>

#include "vantage/core/design/methods/incremental_design.hpp"
#include "vantage/core/design/objective/regularized.hpp"

namespace vantage {

Advisor::Advisor(const Problem& problem, Problem searched)
    : problem_(problem),
      searched_(
          regularized(with_budget(with_criterion(std::move(searched), Criterion::A), kAnyBudget))
              .problem) {}

double Advisor::error_of(const Design& design) const {
  const auto score = score_design(problem_, design, problem_.precision);
  return score ? score->weighted_error : kInfinity;
}

std::vector<double> Advisor::errors_if_lost(const Design& design) const {
  // Below this growth the site alone holds up some direction, and a downdate loses its digits.
  constexpr double kLeastSafeGrowth = 1e-4;
  const double error = error_of(design);
  const RowMatrix no_candidates(0, problem_.width());
  const OwnedGains gains = a_optimality().gains(problem_, no_candidates, design);
  const auto& comm = problem_.comm;
  std::vector<double> added(design.nodes.size(), 0.0);
  for (Index k = comm.rank(); k < design.nodes.size(); k += comm.size()) {
    const Site& site = design.nodes.sites[k];
    const SiteTerms change = site.terms(0) - site.terms(design.readings[k]);
    const auto pivot = gains->pivot(design.nodes.rows->row(k));
    if (1 + change.weight * pivot.variance > kLeastSafeGrowth) {
      added[k] = std::max(0.0, -gains->gain(pivot, change));
      continue;
    }
    Design without = design;
    without.readings[k] = 0;
    added[k] = std::max(0.0, error_of(without) - error);
  }
  comm.sum_each(added);
  return added;
}

Advice Advisor::advise(const Design& design, Index additions) const {
  Advice advice{errors_if_lost(design), {}};
  IncrementalDesign grown(searched_, transferred(searched_, design));
  std::vector<char> barred(grown.counts().size());
  for (Index j = 0; j < count_of(barred); ++j)
    barred[j] = static_cast<char>(grown.counts()[j] + grown.site(j).existing > 0);
  for (double error = error_of(design); count_of(advice.additions) < additions;) {
    const Ranked choice = grown.best_addition(1, barred);
    if (!choice.found()) break;
    grown.add(choice);
    if (choice.index >= 0) barred[choice.index] = 1;
    const Design extended = design_of_counts(problem_, grown.counts());
    const Site& site = extended.nodes.sites[extended.nodes.find(choice.position)];
    const double lower = error_of(extended);
    advice.additions.push_back(
        {site.position, site.coordinates, site.cost, std::max(0.0, error - lower)});
    error = lower;
  }
  return advice;
}

Advice advise(const Problem& problem, const Design& design, Index additions) {
  return Advisor(problem, problem).advise(design, additions);
}

}  // namespace vantage
