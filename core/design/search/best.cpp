#include "vantage/core/design/search/best.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/design/bounds/working_set.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/design/search/branch_and_bound.hpp"
#include "vantage/core/design/search/enumeration.hpp"
#include "vantage/core/design/search/local_search.hpp"
#include "vantage/core/design/search/shortlist.hpp"
#include "vantage/core/parallel/select.hpp"

namespace vantage {

namespace {

/// Up to this many candidates are searched whole on every rank.
constexpr Index kPoolSize = 1200;
constexpr Index kProvableSize = 400;
/// The searches of a round share its work, and run side by side on as many ranks.
constexpr Index kSearches = 8;
constexpr Index kSearchesOfMany = 16;  // among more candidates than the pool holds
/// Multiplications at effort 1, for each of kSearches in each round, and for the proof.
constexpr double kSearchWork = 1.5e9;
constexpr double kProofWork = 1e10;
/// Greedy takes a pass over the candidates for each reading, so large budgets start from rounding.
constexpr double kMaxGreedyReadings = 5000;

/// Rounds a relaxation with spatial balance, as far as the limits allow, and fills what is left
/// greedily.
IncrementalDesign rounded_design(const Problem& pool, const Vector& readings, RandomStream random) {
  std::vector<Ranked> order;
  for (Index j = 0; j < readings.size(); ++j) {
    const double x = readings[j] + kNearlyWhole;
    RandomStream own(random.bits(), Purpose::search);
    if (readings[j] > 0) order.push_back(Ranked::of((x - std::floor(x)) / own.uniform(), j, j));
  }
  std::sort(order.begin(), order.end());
  ConstraintTracker tracker(pool);
  std::vector<Index> counts(readings.size(), 0);
  const auto take = [&](Index j, Index up_to) {
    const Site& site = pool.candidates.sites[j];
    for (; counts[j] < up_to && tracker.allows(site, counts[j]); ++counts[j])
      tracker.add(site, counts[j]);
  };
  for (const Ranked& node : order)
    take(node.index, static_cast<Index>(readings[node.index] + kNearlyWhole));
  auto along = first_indices(readings.size());
  std::ranges::sort(along, {}, [&](Index j) { return pool.candidates.sites[j].sequence; });
  std::vector<Index> balanced(readings.size());
  for (Index k = 0; const Index count : round_in_order(readings(along), random))
    balanced[along[k++]] = count;
  for (const Ranked& node : order) take(node.index, balanced[node.index]);
  IncrementalDesign design(pool, design_of_counts(pool, counts));
  design.fill(1, {});
  return design;
}

/// The values of this rank's candidates, for a pool drawn from all ranks.
Vector pool_values(const Problem& problem, const Problem& pool, const Vector& values) {
  const auto located = locate(problem.candidates, {pool.candidates, {}});
  Vector gathered = Vector::Zero(count_of(located));
  for (Index k = 0; k < gathered.size(); ++k) {
    if (located[k] >= 0) gathered[k] = values[located[k]];
  }
  problem.comm.sum_each(entries(gathered));
  return gathered;
}

/// For each chosen site, the candidates anywhere that would best replace it.
std::vector<Index> rivals_of(const Problem& problem, const Design& design) {
  const Index per_site =
      std::clamp<Index>(kPoolSize / std::max<Index>(design.nodes.size(), 1), 2, 12);
  IncrementalDesign current(problem, design);
  const auto located = locate(problem.candidates, design);
  ConstraintTracker tracker = current.tracker();
  std::vector<Index> rivals;
  for (Index k = 0; k < design.nodes.size(); ++k) {
    const Site& site = design.nodes.sites[k];
    const Index held = design.readings[k] - site.existing;
    if (held == 0) continue;
    const Vector priorities = current.priorities_without(design, k, located[k]);
    tracker.remove(site, held);
    std::vector<Ranked> best;
    for (Index j = 0; j < priorities.size(); ++j) {
      if (count_of(best) == per_site && tie_rounded(priorities[j]) < best.back().score) continue;
      if (std::isnan(priorities[j]) || !tracker.allows(current.site(j), current.counts()[j]))
        continue;
      const auto place = Ranked::of(priorities[j], current.site(j).position, j);
      best.insert(std::upper_bound(best.begin(), best.end(), place), place);
      if (count_of(best) > per_site) best.pop_back();
    }
    tracker.add(site, held - 1);
    for (const Index j : local_indices(select_best(problem.comm, best, per_site)))
      rivals.push_back(j);
  }
  return rivals;
}

void add_design_nodes(const Problem& problem, const Design& design, std::vector<Index>& indices) {
  for (const Index j : locate(problem.candidates, design)) {
    if (j >= 0) indices.push_back(j);
  }
}

struct Found {
  Design design;
  Standing standing;
};

/// Runs one search from each start, and returns their results with the best first.
std::vector<Found> run_searches(const Communicator& comm, const Problem& pool, Index count,
                                const std::function<IncrementalDesign(Index)>& start,
                                const SearchOptions& options, Index round) {
  const double share = std::min(1.0, static_cast<double>(kSearches) / static_cast<double>(count));
  const auto results = share_tasks(comm, count, [&](Index s) {
    IncrementalDesign design = start(s);
    const auto sites =
        static_cast<double>(std::ranges::count_if(design.counts(), [](Index m) { return m > 0; }));
    const double work = (options.effort > 0 ? options.effort : 1) * share * kSearchWork *
                        work_scale(pool, design.design());
    design = perturb_and_descend(std::move(design),
                                 RandomStream(options.seed, Purpose::search, round, s, 1), work,
                                 std::llround(options.effort * share * (20 + 6 * sites)));
    return SearchOutcome{design.standing(), design.counts()};
  });
  std::vector<Found> found;
  for (const auto& [standing, counts] : results) {
    found.push_back({design_of_counts(pool, counts), standing});
    if (improves(pool, found.back().standing, found.front().standing))
      std::swap(found.front(), found.back());
  }
  return found;
}

/// Seeks the optimum of a small problem, and a bound. Branching needs a relaxation that is exact at
/// whole designs, which several variables do not have; without one, only a quick enumeration is
/// tried. Collective.
Proof prove(const Communicator& comm, const Problem& pool, Proof incumbent, double effort) {
  constexpr double kQuickFraction = 0.01;
  if (objective_of(pool).convex() != nullptr && pool.variable_count() == 1)
    return branch_and_bound(comm, pool, std::move(incumbent), effort * kProofWork, effort);
  if (enumeration_work(pool) > kQuickFraction * effort * kProofWork) return incumbent;
  Enumerated best = enumerate_designs(pool);
  if (!best.counts.empty() && improves(pool, best.standing, incumbent.standing))
    incumbent = {std::move(best.counts), best.standing};
  incumbent.bound = best.standing.objective;
  return incumbent;
}

SearchResult search_all(const Problem& original, const Relaxation& relaxation,
                        const SearchOptions& options) {
  const auto [problem, bounds_hold] = regularized(original);
  const auto& comm = problem.comm;
  const Index candidates = open_candidates(problem);
  const Index searches = candidates > kPoolSize ? kSearchesOfMany : kSearches;
  std::vector<Design> starts;
  if (comm.sum(relaxation.readings.sum()) <= kMaxGreedyReadings) {
    starts.push_back(greedy_design(problem).design());
    if (problem.limits.priced) starts.push_back(greedy_design(problem, 0).design());
  }

  Problem pool = narrowed(problem, promising_candidates(problem, relaxation, starts));
  const Vector readings = pool_values(problem, pool, relaxation.readings);
  auto found = run_searches(
      comm, pool, options.effort > 0 ? searches : count_of(starts) + 1,
      [&](Index s) {
        return s < count_of(starts)
                   ? IncrementalDesign(pool, starts[s])
                   : rounded_design(pool, readings,
                                    RandomStream(options.seed, Purpose::search, 0, s));
      },
      options, 0);

  // Later rounds search around the best design, among the sites of all the others and its rivals.
  constexpr Index kMaxRounds = 4;
  for (Index round = 1; round < kMaxRounds && candidates > kPoolSize && !starts.empty(); ++round) {
    const Found best = found.front();
    auto indices = rivals_of(problem, best.design);
    for (const Found& other : found) add_design_nodes(problem, other.design, indices);
    pool = narrowed(problem, std::move(indices));
    found = run_searches(
        comm, pool, options.effort > 0 ? searches : 1,
        [&](Index) { return IncrementalDesign(pool, best.design); }, options, round);
    if (!improves(pool, found.front().standing, best.standing)) break;
  }

  SearchResult result{transferred(original, found.front().design),
                      found.front().standing.shortfall == 0, -kInfinity};
  if (candidates > kProvableSize || options.effort == 0) return result;
  const Proof proof = prove(comm, pool, {new_readings(pool, result.design), found.front().standing},
                            options.effort);
  result = {transferred(original, design_of_counts(pool, proof.counts)),
            proof.standing.shortfall == 0, proof.bound};
  if (!bounds_hold && std::isfinite(result.bound)) result.bound = -kInfinity;
  return result;
}

}  // namespace

std::vector<Index> promising_candidates(const Problem& problem, const Relaxation& relaxation,
                                        const std::vector<Design>& designs) {
  const auto& sites = problem.candidates.sites;
  const bool small = open_candidates(problem) <= kPoolSize;
  std::vector<Ranked> steepest;
  std::vector<Ranked> supported;
  std::vector<Index> indices;
  for (Index j = 0; j < count_of(sites); ++j) {
    if (sites[j].cap == 0) continue;
    if (small) indices.push_back(j);
    steepest.push_back(Ranked::of(relaxation.reduced_gradient[j], sites[j].position, j));
    if (relaxation.readings[j] > 0)
      supported.push_back(Ranked::of(relaxation.readings[j], sites[j].position, j));
  }
  if (small) return indices;
  const Index sites_needed = std::llround(problem.comm.sum(relaxation.readings.cwiseMin(1).sum()));
  for (const auto& chosen :
       {select_best(problem.comm, std::move(supported), kPoolSize + 2 * sites_needed),
        select_best(problem.comm, std::move(steepest), kPoolSize / 3),
        best_per_stretch(problem, relaxation.reduced_gradient, kPoolSize / 3)}) {
    for (const Index j : local_indices(chosen)) indices.push_back(j);
  }
  for (const Design& design : designs) add_design_nodes(problem, design, indices);
  return indices;
}

SearchResult search_best(const Problem& problem, const Relaxation& relaxation,
                         const SearchOptions& options) {
  if (const auto few = shortlist(problem, relaxation)) {
    SearchResult result = search_all(few->problem, few->relaxation, options);
    if (result.feasible) return {std::move(result.design), true, -kInfinity};
  }
  return search_all(problem, relaxation, options);
}

}  // namespace vantage
