#include "vantage/core/design/methods/incremental_design.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/layers.hpp"
#include "vantage/core/parallel/select.hpp"

namespace vantage {

namespace {

/// Shares of the objective's magnitude. Two places tie within the error of one update; a design is
/// better only beyond the drift of many, or a search could go round in circles.
constexpr double kUpdateError = 1e-9;
constexpr double kMinImprovement = 1e-7;

}  // namespace

bool improves(const Problem& problem, const Standing& a, const Standing& b) {
  if (a.shortfall != b.shortfall) return a.shortfall < b.shortfall;
  return a.objective < b.objective - kMinImprovement * problem.objective().magnitude(a.objective);
}

IncrementalDesign::IncrementalDesign(const Problem& problem, const Design& start)
    : problem_(&problem), counts_(new_readings(problem, start)), tracker_(problem) {
  const auto starts = on_layers(problem, start);
  for (const Problem* layer : layers_of(problem)) {
    layers_.push_back(
        {layer, problem.objective().gains(*layer, *layer->candidates.rows, starts[layers_.size()]),
         std::vector<SiteTerms>(counts_.size())});
  }
  for (Index j = 0; j < count_of(counts_); ++j) set_count(j, counts_[j]);
  for (Index k = 0; k < start.nodes.size(); ++k) {
    const Site& chosen = start.nodes.sites[k];
    if (start.readings[k] > chosen.existing)
      tracker_.add(chosen, 0, start.readings[k] - chosen.existing);
  }
}

void IncrementalDesign::set_count(Index j, Index count) {
  counts_[j] = count;
  for (Layer& layer : layers_) {
    const Site& there = layer.problem->candidates.sites[j];
    layer.next_terms[j] =
        there.terms(there.existing + count + 1) - there.terms(there.existing + count);
  }
}

double IncrementalDesign::objective() const {
  double sum = 0;
  for (const Layer& layer : layers_) sum += layer.problem->weight * layer.gains->objective();
  return sum;
}

double IncrementalDesign::work() const {
  double sum = 0;
  for (const Layer& layer : layers_) sum += layer.gains->work();
  return sum;
}

void IncrementalDesign::refresh() {
  for (Layer& layer : layers_) layer.gains->refresh();
}

template <class MeritsOf>
Vector IncrementalDesign::joint_merits(const MeritsOf& merits_of) const {
  if (layers_.size() == 1) return merits_of(0);
  Vector sum = Vector::Zero(count_of(counts_));
  for (std::size_t v = 0; v < layers_.size(); ++v) {
    const Layer& layer = layers_[v];
    sum += layer.problem->weight *
           merits_of(v).unaryExpr([&](double merit) { return layer.gains->gain_of_merit(merit); });
  }
  return sum;
}

double IncrementalDesign::gain_of_merit(double merit) const {
  return layers_.size() == 1 ? gains().gain_of_merit(merit) : merit;
}

IncrementalDesign::Pivots IncrementalDesign::pivot(Index j) const {
  Pivots pivots;
  pivots.reserve(layers_.size());
  for (const Layer& layer : layers_)
    pivots.push_back(layer.gains->pivot(layer.problem->candidates, j));
  return pivots;
}

Vector IncrementalDesign::merits_without(const std::vector<Design>& designs, Index k) const {
  return joint_merits([&](std::size_t v) {
    const auto& [nodes, readings] = designs[v];
    const Site& there = nodes.sites[k];
    const Gains& own = *layers_[v].gains;
    return own.merits_after(own.pivot(nodes, k),
                            there.terms(readings[k] - 1) - there.terms(readings[k]),
                            layers_[v].next_terms);
  });
}

Ranked IncrementalDesign::best_addition(double cost_exponent, std::vector<char>& barred) const {
  const bool priced = problem_->limits.priced && cost_exponent > 0;
  const Vector merits =
      joint_merits([&](std::size_t v) { return layers_[v].gains->merits(layers_[v].next_terms); });
  Ranked best;
  for (Index j = 0; j < count_of(counts_); ++j) {
    if (barred[j] != 0) continue;
    double score = std::max(0.0, merits[j]);
    if (priced) score = gain_of_merit(score) / std::pow(problem_->price(site(j)), cost_exponent);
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
  for (Layer& layer : layers_) {
    const auto chosen = layer.problem->candidates.gather(
        comm, mine ? std::vector{choice.index} : std::vector<Index>{});
    const Site& there = chosen.sites.front();
    layer.gains->apply(layer.gains->pivot(chosen, 0),
                       there.terms(there.existing + held + 1) - there.terms(there.existing + held));
    if (layer.problem == problem_) tracker_.add(there, held);
  }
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

void IncrementalDesign::apply(Index j, Index readings, const Pivots& at) {
  const Index before = site(j).existing + counts_[j];
  for (std::size_t v = 0; v < layers_.size(); ++v) {
    const Site& there = layers_[v].problem->candidates.sites[j];
    layers_[v].gains->apply(at[v], there.terms(before + readings) - there.terms(before));
  }
}

void IncrementalDesign::change(Index j, Index readings, const Pivots& at) {
  apply(j, readings, at);
  if (readings > 0) {
    tracker_.add(site(j), counts_[j]);
  } else {
    tracker_.remove(site(j), counts_[j]);
  }
  set_count(j, counts_[j] + readings);
}

std::vector<Ranked> IncrementalDesign::places_without(Index i, const Pivots& at, Index count) {
  tracker_.remove(site(i), counts_[i]);
  set_count(i, counts_[i] - 1);
  double removal_gain = 0;
  const Vector merits = joint_merits([&](std::size_t v) {
    const Layer& layer = layers_[v];
    const SiteTerms removal = SiteTerms{} - layer.next_terms[i];
    removal_gain += layer.problem->weight * layer.gains->gain(at[v], removal);
    return layer.gains->merits_after(at[v], removal, layer.next_terms);
  });
  const double tie = kUpdateError * problem_->objective().magnitude(objective());
  std::vector<Ranked> best;
  double least = -kInfinity;
  for (Index j = 0; j < count_of(counts_); ++j) {
    if (!(merits[j] > least) || !allows(j)) continue;
    // The net gain is ranked, as the merit alone can dwarf the differences between places.
    const Ranked place{gain_of_merit(merits[j]) + removal_gain, site(j).position, j};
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
  if (!improves(*problem_, {0, objective() - places.front().score}, {0, objective()})) return false;
  const Index j = places.front().index;
  // Adding first keeps the posterior well conditioned throughout.
  apply(j, 1, pivot(j));
  change(i, -1, pivot(i));
  tracker_.add(site(j), counts_[j]);
  set_count(j, counts_[j] + 1);
  return true;
}

IncrementalDesign greedy_design(const Problem& problem, double cost_exponent) {
  IncrementalDesign design(problem, problem.existing);
  design.fill(cost_exponent, {});
  if (const auto criterion = problem.objective().greedy_stand_in()) {
    const Problem other = with_criterion(problem, *criterion);
    IncrementalDesign rival(problem, greedy_design(other, cost_exponent).design());
    if (problem.comm.any(improves(problem, rival.standing(), design.standing()))) return rival;
  }
  return design;
}

}  // namespace vantage
