#include "vantage/core/design/search/incremental_design.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/parallel/select.hpp"

namespace vantage {

namespace {

/// Fractions of the objective's magnitude. Two places tie within the error of one update; a design
/// is better only beyond the drift of many, or a search could go round in circles.
constexpr double kUpdateError = 1e-9;
constexpr double kMinImprovement = 1e-7;

}  // namespace

bool improves(const Problem& problem, const Standing& a, const Standing& b) {
  if (a.shortfall != b.shortfall) return a.shortfall < b.shortfall;
  const Objective& objective = objective_of(problem);
  return a.objective < b.objective - std::max(kMinImprovement * objective.magnitude(a.objective),
                                              objective.resolution(problem));
}

IncrementalDesign::IncrementalDesign(const Problem& problem, const Design& start)
    : problem_(&problem),
      counts_(new_readings(problem, start)),
      gains_(objective_of(problem).gains(problem, start)),
      tracker_(problem) {
  for (Index k = 0; k < start.nodes.size(); ++k) {
    const Site& chosen = start.nodes.sites[k];
    if (start.readings[k] > chosen.existing)
      tracker_.add(chosen, 0, start.readings[k] - chosen.existing);
  }
}

Ranked IncrementalDesign::best_addition(double cost_exponent, std::vector<char>& barred) const {
  const bool priced = problem_->limits.priced && cost_exponent > 0;
  const Vector priorities = gains_->priorities();
  // Gains that are only rounding errors tie.
  const double resolution = objective_of(*problem_).resolution(*problem_);
  Ranked best;
  for (Index j = 0; j < count_of(counts_); ++j) {
    if (barred[j] != 0) continue;
    double score = priorities[j] > resolution ? priorities[j] : 0;
    if (priced) score = gains_->gain_of(score) / std::pow(problem_->price(site(j)), cost_exponent);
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
  const Index held = comm.sum(mine ? counts_[choice.index] : 0);
  const Candidates chosen =
      problem_->candidates.gather(comm, mine ? std::vector{choice.index} : std::vector<Index>{});
  gains_->change({chosen, 0, choice.index, chosen.sites.front().existing + held}, 1);
  tracker_.add(chosen.sites.front(), held);
  if (mine) ++counts_[choice.index];
}

void IncrementalDesign::fill(double cost_exponent, std::vector<char> barred) {
  barred.resize(counts_.size(), 0);
  while (problem_->limits.priced || tracker_.unspent() >= 1) {
    const Ranked choice = best_addition(cost_exponent, barred);
    if (!choice.found()) return;
    add(choice);
  }
}

void IncrementalDesign::add(Index j) {
  gains_->change(node(j), 1);
  tracker_.add(site(j), counts_[j]++);
}

void IncrementalDesign::remove(Index j) {
  gains_->change(node(j), -1);
  tracker_.remove(site(j), counts_[j]--);
}

std::vector<Ranked> IncrementalDesign::best_places(Index i, Index count) {
  const Gains::Removal removal = gains_->try_removal(node(i));
  const Vector& priorities = removal.priorities;
  const Objective& objective = objective_of(*problem_);
  const double tie = std::max(kUpdateError * objective.magnitude(gains_->objective()),
                              objective.resolution(*problem_));
  tracker_.remove(site(i), counts_[i]--);
  std::vector<Ranked> best;
  double min_priority = -kInfinity;
  for (Index j = 0; j < count_of(counts_); ++j) {
    if (!(priorities[j] > min_priority) || !allows(j)) continue;
    // The net gain is ranked, as the gain alone can dwarf the differences between places.
    const Ranked place{gains_->gain_of(priorities[j]) - removal.loss, site(j).position, j};
    best.insert(std::ranges::find_if(
                    best, [&](const Ranked& other) { return place.score > other.score + tie; }),
                place);
    if (count_of(best) > count) best.pop_back();
    if (count_of(best) == count) min_priority = priorities[best.back().index];
  }
  tracker_.add(site(i), counts_[i]++);
  return best;
}

bool IncrementalDesign::relocate(Index i) {
  const auto places = best_places(i, 1);
  if (places.empty() || places.front().index == i) return false;
  const double objective = gains_->objective();
  if (!improves(*problem_, {0, objective - places.front().score}, {0, objective})) return false;
  const Index j = places.front().index;
  // Adding first keeps a posterior well conditioned throughout.
  gains_->change(node(j), 1);
  remove(i);
  tracker_.add(site(j), counts_[j]++);
  return true;
}

IncrementalDesign greedy_design(const Problem& problem, double cost_exponent) {
  IncrementalDesign design(problem, problem.existing);
  design.fill(cost_exponent, {});
  if (const auto criterion = objective_of(problem).greedy_stand_in()) {
    const Problem other = with_criterion(problem, *criterion);
    IncrementalDesign rival(problem, greedy_design(other, cost_exponent).design());
    if (problem.comm.any(improves(problem, rival.standing(), design.standing()))) return rival;
  }
  return design;
}

}  // namespace vantage
