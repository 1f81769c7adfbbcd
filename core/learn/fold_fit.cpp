#include "vantage/core/learn/fold_fit.hpp"

#include <algorithm>

#include "vantage/core/design/methods/incremental_design.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/learn/reporting.hpp"

namespace vantage {

namespace {

/// The held-out rows, or else the others.
History rows_of(const History& history, HeldOutRows block, bool held_out) {
  std::vector<Index> rows;
  History part;
  for (Index t = 0; t < count_of(history.times); ++t) {
    if ((t >= block.first && t < block.end) != held_out) continue;
    rows.push_back(t);
    part.times.push_back(history.times[t]);
  }
  part.values = history.values(rows, Eigen::all);
  return part;
}

}  // namespace

FoldFit::FoldFit(const StationLayout& layout, const History& history, HeldOutRows held_out)
    : layout_(layout),
      held_out_(rows_of(history, held_out, true)),
      chances_(reporting_chances(history.values, held_out.first, held_out.end)),
      fitter_(layout, rows_of(history, held_out, false), held_out.first) {}

Fold FoldFit::fit(const Hyperparameters& chosen) {
  Prior prior = fitter_.fit(chosen);
  Vector dropout = dropout_variances(prior, chances_, chosen.dropout_weight);
  return {std::move(prior), {}, std::move(dropout)};
}

std::vector<Index> FoldFit::place(const Fold& fold, Index count) const {
  std::vector<Site> sites(fold.prior.nodes(), Site{.noise = 0, .forbidden = true});
  for (Index i = 0; i < count_of(sites); ++i) {
    sites[i].position = sites[i].sequence = i;
    sites[i].common_noise = fold.dropout_variance[i];
  }
  for (const Index i : layout_.open) sites[i].forbidden = false;
  Limits limits;
  limits.budget = static_cast<double>(count);
  limits.repeats = 1;
  const Problem problem =
      regularized(pose_problem({}, fold.prior, std::move(sites), Criterion::A, limits)).problem;
  IncrementalDesign design(problem, problem.existing);
  std::vector<char> barred(fold.prior.nodes(), 0);
  std::vector<Index> stations;
  while (count_of(stations) < count) {
    const Ranked choice = design.best_addition(1, barred);
    design.add(choice);
    stations.push_back(choice.position);
  }
  return stations;
}

double FoldFit::least_chance(const std::vector<Index>& stations) const {
  double least = 1;
  for (const Index s : stations) least = std::min(least, chances_[s]);
  return least;
}

}  // namespace vantage
