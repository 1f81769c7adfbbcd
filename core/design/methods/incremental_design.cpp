#include "vantage/core/design/methods/incremental_design.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/parallel/select.hpp"

namespace vantage {

namespace {

/// Shares of the objective's magnitude. Two places tie within the error of one update; a design is
/// better only beyond the drift of many, or a search could go round in circles.
constexpr double kUpdateError = 1e-9;
constexpr double kLeastImprovement = 1e-7;

}  // namespace

bool improves(const Problem& problem, const Standing& a, const Standing& b) {
  if (a.shortfall != b.shortfall) return a.shortfall < b.shortfall;
  return a.objective < b.objective - kLeastImprovement * problem.objective().magnitude(a.objective);
}

IncrementalDesign::IncrementalDesign(const Problem& problem, const Design& start)
    : problem_(&problem),
      counts_(new_readings(problem, start)),
      next_terms_(counts_.size()),
      gains_(problem.objective().gains(problem, *problem.candidates.rows, start)),
      tracker_(problem) {
  for (Index j = 0; j < count_of(counts_); ++j) set_count(j, counts_[j]);
  for (Index k = 0; k < start.nodes.size(); ++k) {
    const Site& chosen = start.nodes.sites[k];
    if (start.readings[k] > chosen.existing)
      tracker_.add(chosen, 0, start.readings[k] - chosen.existing);
  }
}

void IncrementalDesign::set_count(Index j, Index count) {
  counts_[j] = count;
  const Index readings = site(j).existing + count;
  next_terms_[j] = site(j).terms(readings + 1) - site(j).terms(readings);
}

Ranked IncrementalDesign::best_addition(double cost_exponent, std::vector<char>& barred) const {
  const bool priced = problem_->limits.priced && cost_exponent > 0;
  const Vector merits = gains_->merits(next_terms_);
  Ranked best;
  for (Index j = 0; j < count_of(counts_); ++j) {
    if (barred[j] != 0) continue;
    double score = std::max(0.0, merits[j]);
    if (priced)
      score = gains_->gain_of_merit(score) / std::pow(problem_->price(site(j)), cost_exponent);
    if (tie_rounded(score) < best.score) continue;
    const auto ranked = Ranked::of(score, site(j).position, j);
    if (best.found() && !(ranked < best)) continue;
    if (allows(j)) {
      best = ranked;
    } else {
      barred[j] = 1;
    }
  }
  return best_per_slot(problem_->comm, {best}).front();
}

void IncrementalDesign::add(const Ranked& choice) {
  const auto& comm = problem_->comm;
  if (comm.size() == 1) return add(choice.index);
  const bool mine = choice.index >= 0;
  const auto chosen =
      problem_->candidates.gather(comm, mine ? std::vector{choice.index} : std::vector<Index>{});
  const Index held = comm.sum(mine ? counts_[choice.index] : 0);
  const Site& there = chosen.sites.front();
  gains_->apply(gains_->pivot(chosen.rows->row(0)),
                there.terms(there.existing + held + 1) - there.terms(there.existing + held));
  tracker_.add(there, held);
  if (mine) set_count(choice.index, held + 1);
}

void IncrementalDesign::fill(double cost_exponent, std::vector<char> barred) {
  barred.resize(counts_.size(), 0);
  while (problem_->limits.priced || tracker_.unspent() >= 1) {
    const Ranked choice = best_addition(cost_exponent, barred);
    if (!choice.found()) return;
    add(choice);
  }
}

void IncrementalDesign::change(Index j, Index readings, const Gains::Pivot& at) {
  const Index before = site(j).existing + counts_[j];
  gains_->apply(at, site(j).terms(before + readings) - site(j).terms(before));
  if (readings > 0) {
    tracker_.add(site(j), counts_[j]);
  } else {
    tracker_.remove(site(j), counts_[j]);
  }
  set_count(j, counts_[j] + readings);
}

std::vector<Ranked> IncrementalDesign::places_without(Index i, const Gains::Pivot& at,
                                                      Index count) {
  tracker_.remove(site(i), counts_[i]);
  set_count(i, counts_[i] - 1);
  const SiteTerms removal = SiteTerms{} - next_terms_[i];
  const Vector merits = gains_->merits_after(at, removal, next_terms_);
  const double removal_gain = gains_->gain(at, removal);
  const double tie = kUpdateError * problem_->objective().magnitude(gains_->objective());
  std::vector<Ranked> best;
  double least = -kInfinity;
  for (Index j = 0; j < count_of(counts_); ++j) {
    if (!(merits[j] > least) || !allows(j)) continue;
    // The net gain is ranked, as the merit alone can dwarf the differences between places.
    const Ranked place{gains_->gain_of_merit(merits[j]) + removal_gain, site(j).position, j};
    best.insert(std::ranges::find_if(
                    best, [&](const Ranked& other) { return place.score > other.score + tie; }),
                place);
    if (count_of(best) > count) best.pop_back();
    if (count_of(best) == count) least = merits[best.back().index];
  }
  tracker_.add(site(i), counts_[i]);
  set_count(i, counts_[i] + 1);
  return best;
}

std::vector<Ranked> IncrementalDesign::best_places(Index i, Index count) {
  return places_without(i, pivot(i), count);
}

bool IncrementalDesign::relocate(Index i) {
  const auto at = pivot(i);
  const auto places = places_without(i, at, 1);
  if (places.empty() || places.front().index == i) return false;
  if (!improves(*problem_, {0, gains_->objective() - places.front().score},
                {0, gains_->objective()}))
    return false;
  const Index j = places.front().index;
  // Adding first keeps the posterior well conditioned throughout.
  gains_->apply(pivot(j), next_terms_[j]);
  change(i, -1, pivot(i));
  tracker_.add(site(j), counts_[j]);
  set_count(j, counts_[j] + 1);
  return true;
}

IncrementalDesign greedy_design(const Problem& problem, double cost_exponent) {
  IncrementalDesign design(problem, problem.existing);
  design.fill(cost_exponent, {});
  return design;
}

}  // namespace vantage
