#include "vantage/core/design/search/enumeration.hpp"

#include <algorithm>
#include <cmath>

namespace vantage {

namespace {

/// An enumeration recurses once for each reading, and so takes no more than this many.
constexpr Index kMaxEnumerated = 64;

/// The least that a further reading costs.
double next_cost(const OpenCosts& costs) { return costs.free_readings > 0 ? 0 : costs.min_cost; }

/// About how many designs leave room for a further reading: the inner nodes of an enumeration. They
/// are counted by dynamic programming over the budget, in units if there are costs.
double count_partial_designs(const Problem& problem) {
  const OpenCosts costs = open_costs(problem);
  double caps = 0;
  double free_ways = 1;
  for (const Site& site : problem.candidates.sites) {
    caps += static_cast<double>(site.cap);
    if (site.cost == 0) free_ways *= static_cast<double>(site.cap + 1);
  }
  if (std::min(caps, costs.readings_for(problem.limits.budget)) > kMaxEnumerated) return kInfinity;
  if (caps == costs.free_readings) return free_ways;
  const double room = problem.limits.budget - next_cost(costs);
  const double unit = problem.limits.priced || room > kMaxEnumerated
                          ? std::max(room, costs.min_cost) / kMaxEnumerated
                          : 1;
  Vector ways = Vector::Unit(std::max<Index>(0, std::llround(room / unit)) + 1, 0);
  for (const Site& site : problem.candidates.sites) {
    if (site.cost == 0 || site.cap == 0) continue;
    const Index step = std::max<Index>(1, std::llround(site.cost / unit));
    for (Index spent = ways.size() - 1; spent > 0; --spent) {
      for (Index m = 1; m <= site.cap && m * step <= spent; ++m)
        ways[spent] += ways[spent - m * step];
    }
  }
  return free_ways * ways.sum();
}

/// Adds readings from candidate `first` on, in every way. A last reading is scored from the gains
/// without being added.
void extend(const IncrementalDesign& design, Index first, double min_cost, Enumerated& best) {
  constexpr double kCostSlack =
      1e-9;  // a reading that rounding might still let in is not ruled out
  const Gains& gains = design.gains();
  best.work -= gains.work();
  const Vector priorities = gains.priorities();
  best.work += gains.work();
  for (Index j = first; j < priorities.size(); ++j) {
    if (!design.allows(j)) continue;
    const bool last =
        design.tracker().unspent() - design.site(j).cost < min_cost * (1 - kCostSlack);
    if (last && gains.objective() - gains.gain_of(priorities[j]) > best.standing.objective)
      continue;
    const double before = design.work();
    IncrementalDesign next = design;
    next.add(j);
    best.work += 2 * (next.work() - before);
    if (next.standing().shortfall == 0 &&
        improves(design.problem(), next.standing(), best.standing))
      best = {next.standing(), next.counts(), best.work};
    if (!last) extend(next, j, min_cost, best);
  }
}

}  // namespace

double enumeration_work(const Problem& problem) {
  return count_partial_designs(problem) * 4 * objective_of(problem).move_work(problem);
}

Enumerated enumerate_designs(const Problem& problem) {
  const IncrementalDesign root(problem, problem.existing);
  Enumerated best;
  if (root.standing().shortfall == 0) best = {root.standing(), root.counts()};
  extend(root, 0, next_cost(open_costs(problem)), best);
  return best;
}

}  // namespace vantage
