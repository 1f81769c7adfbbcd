#include "vantage/core/design/search/local_search.hpp"

#include <algorithm>

#include "vantage/core/design/objective/design_posterior.hpp"

namespace vantage {

namespace {

std::vector<Index> chosen_indices(const IncrementalDesign& design) {
  std::vector<Index> chosen;
  for (Index j = 0; j < count_of(design.counts()); ++j) {
    if (design.counts()[j] > 0) chosen.push_back(j);
  }
  return chosen;
}

/// Gives up one reading and spends what that frees on others. A failed attempt adds to `wasted`.
bool trade(IncrementalDesign& design, Index i, double& wasted) {
  IncrementalDesign trial = design;
  trial.remove(i);
  std::vector<char> barred(design.counts().size(), 0);
  for (Index j = 0; j < count_of(barred); ++j) {
    barred[j] = static_cast<char>(design.site(j).cost >= design.site(i).cost);
  }
  trial.fill(1, std::move(barred));
  if (!improves(design.problem(), trial.standing(), design.standing())) {
    wasted += trial.work() - design.work();
    return false;
  }
  design = std::move(trial);
  return true;
}

/// Forces a reading in at a candidate, by removing what stands in its way.
void force_in(IncrementalDesign& design, Index j, RandomStream& random,
              std::vector<char>& removed) {
  const Site& site = design.site(j);
  while (!design.allows(j)) {
    auto chosen = chosen_indices(design);
    if (chosen.empty()) return;
    const auto crowding = std::ranges::find_if(
        chosen, [&](Index i) { return design.tracker().crowds(site, design.site(i)); });
    Index victim = crowding != chosen.end() ? *crowding : chosen[random.below(count_of(chosen))];
    if (crowding == chosen.end() && site.region >= 0 && random.below(2) == 0) {
      std::erase_if(chosen, [&](Index i) { return design.site(i).region != site.region; });
      if (!chosen.empty()) victim = chosen[random.below(count_of(chosen))];
    }
    design.remove(victim);
    removed[victim] = 1;
  }
  design.add(j);
}

void perturb(IncrementalDesign& design, RandomStream& random) {
  const Index candidates = count_of(design.counts());
  std::vector<char> removed(candidates, 0);
  for (Index moves = 1 + random.below(4); moves > 0; --moves) {
    const auto chosen = chosen_indices(design);
    Index j = random.below(candidates);
    if (!chosen.empty() && random.below(2) == 0) {  // a place that nearly rivals a chosen one
      constexpr Index kRivals = 24;
      const Index i = chosen[random.below(count_of(chosen))];
      const auto places = design.best_places(i, kRivals);
      if (!places.empty()) j = places[random.below(count_of(places))].index;
      design.remove(i);
      removed[i] = 1;
    }
    if (design.counts()[j] < design.site(j).cap) force_in(design, j, random, removed);
  }
  const double cost_exponent = 0.5 * static_cast<double>(random.below(3));
  design.fill(cost_exponent, std::move(removed));
  design.fill(cost_exponent, {});
}

}  // namespace

double work_scale(const Problem& problem, const Design& start) {
  constexpr double kForFewSites = 1.0 / 6;
  if (problem.custom_objective || problem.criterion == Criterion::E) return 1;
  for (Index v = 0; v < problem.variable_count(); ++v) {
    if (!suits_site_posterior(problem, v, start)) return 1;
  }
  return kForFewSites;
}

void descend(IncrementalDesign& design, double work_limit) {
  const bool priced = design.problem().limits.priced;
  const Index candidates = count_of(design.counts());
  double wasted = 0;
  // Goes round the candidates until a whole lap changes nothing.
  for (Index i = 0, quiet = 0; quiet < candidates; i = (i + 1) % candidates, ++quiet) {
    while (design.counts()[i] > 0 && (design.relocate(i) || (priced && trade(design, i, wasted)))) {
      design.fill(1, {});
      quiet = 0;
      if (design.work() + wasted >= work_limit) return;
    }
  }
}

IncrementalDesign perturb_and_descend(IncrementalDesign design, RandomStream random, double work,
                                      Index patience) {
  const Problem& problem = design.problem();
  double spent = -design.work();
  descend(design, design.work() + 4 * work);
  design.refresh();
  spent += design.work();
  if (problem.candidates.size() == 0) return design;
  for (Index failures = 0; failures < patience && spent < work; ++failures) {
    IncrementalDesign trial = design;
    perturb(trial, random);
    descend(trial, trial.work() + work);
    if (improves(problem, trial.standing(), design.standing())) trial.refresh();
    spent += trial.work() - design.work();
    if (improves(problem, trial.standing(), design.standing())) {
      design = std::move(trial);
      failures = -1;
    }
  }
  return design;
}

}  // namespace vantage
