#include "vantage/core/design/problem.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/graph/point_index.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// Existing sites rule out new ones near them.
void clear_around_existing(Problem& problem) {
  const Limits& limits = problem.limits;
  if (limits.spacing <= 0 || problem.existing.nodes.size() == 0) return;
  std::vector<PointIndex::Item> items;
  items.reserve(problem.existing.nodes.sites.size());
  for (const Site& site : problem.existing.nodes.sites) {
    items.push_back({embed(limits.space, site.coordinates), site.position, 0});
  }
  const PointIndex index(std::move(items), 3);
  std::vector<Neighbor> found;
  for (Site& site : problem.candidates.sites) {
    if (site.existing > 0) continue;
    index.search(embed(limits.space, site.coordinates), limits.squared_clearance(), 1, found);
    if (!found.empty()) site.cap = 0;
  }
}

/// The most new readings that a site can take.
Index cap_of(const Limits& limits, const Site& site) {
  constexpr double kLargestCount = 1e15;  // doubles still count exactly
  if (site.forbidden) return 0;
  Index cap = std::clamp<Index>(limits.repeats - site.existing, 0, limits.most_new_readings);
  if (site.cost > 0) {
    cap =
        std::min(cap, static_cast<Index>(std::min(limits.spendable() / site.cost, kLargestCount)));
  } else if (limits.repeats == kNoLimit) {
    cap = 1;  // nothing else would end the readings at a free site
  }
  // Repeating an exact reading tells nothing, so a budget that need not be spent is not spent so.
  if (limits.priced && site.noise == 0 && site.delivery == 1)
    cap = std::min<Index>(cap, site.existing > 0 ? 0 : 1);
  return cap;
}

std::vector<double> cheapest_by_region(const Problem& problem) {
  std::vector<double> negated(problem.limits.regions, -kInfinity);  // to be reduced by its maximum
  for (const Site& site : problem.candidates.sites) {
    if (site.region < 0 || site.cap == 0 || site.existing > 0) continue;
    negated[site.region] = std::max(negated[site.region], -site.cost);
  }
  problem.comm.max_each(negated);
  for (double& cost : negated) cost = -cost;
  return negated;
}

/// A problem whose prior's terms are still to be filled in.
Problem problem_on(const Communicator& comm, Candidates candidates, const Limits& limits) {
  Problem problem;
  problem.comm = comm;
  problem.nodes = comm.sum(candidates.size());
  problem.candidates = std::move(candidates);
  return with_limits(std::move(problem), limits);
}

}  // namespace

SiteTerms Site::terms_under_loss(Index readings) const {
  const auto m = static_cast<double>(readings);
  const double reached = 1 - std::pow(1 - delivery, m);
  const SiteTerms none = terms_of_arrived(0);
  const SiteTerms all = terms_of_arrived(m);
  return {std::min(reached * all.weight, terms_of_arrived(delivery * m).weight),
          std::lerp(none.error_weight, all.error_weight, reached),
          std::lerp(none.residual_error, all.residual_error, reached)};
}

const Objective& Problem::objective() const { return objective_of(criterion); }

Candidates Candidates::gather(const Communicator& comm, std::vector<Index> indices) const {
  std::ranges::sort(indices);
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  const Index width = rows->cols();
  std::vector<Site> listed;
  std::vector<double> values;
  listed.reserve(indices.size());
  for (const Index i : indices) {
    listed.push_back(sites[i]);
    values.insert(values.end(), rows->row(i).data(), rows->row(i).data() + width);
  }
  listed = comm.gather(listed);
  values = comm.gather(values);
  auto order = first_indices(count_of(listed));
  std::ranges::sort(order, {}, [&](Index k) { return listed[k].position; });
  auto sorted_rows = std::make_shared<RowMatrix>(count_of(order), width);
  Candidates gathered{sorted_rows, {}};
  for (const Index k : order) {
    std::copy_n(values.data() + k * width, width, sorted_rows->row(gathered.size()).data());
    gathered.sites.push_back(listed[k]);
  }
  return gathered;
}

Index Candidates::find(Index position) const {
  const auto at = std::ranges::lower_bound(sites, position, {}, &Site::position);
  return at != sites.end() && at->position == position ? at - sites.begin() : -1;
}

Index Design::total_readings() const {
  return std::accumulate(readings.begin(), readings.end(), Index{0});
}

double Design::cost() const {
  double sum = 0;
  for (Index k = 0; k < nodes.size(); ++k) {
    sum += nodes.sites[k].cost * static_cast<double>(readings[k] - nodes.sites[k].existing);
  }
  return sum;
}

std::vector<Site> default_sites(const Nodes& nodes, double noise) {
  std::vector<Site> sites(nodes.owned(), Site{.noise = noise});
  for (Index i = 0; i < nodes.owned(); ++i) {
    sites[i].position = nodes.positions[i];
    sites[i].sequence = nodes.sequence(i);
    if (nodes.space != Space::none) sites[i].coordinates = nodes.coordinates[i];
  }
  return sites;
}

Problem pose_problem(const Communicator& comm, const Prior& prior, std::vector<Site> sites,
                     Criterion criterion, const Limits& limits) {
  Vector targets(count_of(sites));
  for (Index i = 0; i < count_of(sites); ++i) {
    sites[i].residual = prior.residual[i];
    targets[i] = sites[i].target;
  }
  Problem problem = problem_on(comm, {prior.factor, std::move(sites)}, limits);
  problem.criterion = criterion;
  problem.precision = prior.variance.cwiseInverse();
  problem.emphasis = comm.any((targets.array() != 1).any())
                         ? weighted_gram(comm, *prior.factor, targets)
                         : Matrix::Identity(prior.width(), prior.width());
  problem.leftover = comm.sum(targets.dot(prior.residual));
  problem.plain_leftover = comm.sum(prior.residual.sum());
  return problem;
}

Problem pose_constraints(const Communicator& comm, std::vector<Site> sites, const Limits& limits) {
  auto rows = std::make_shared<RowMatrix>(count_of(sites), 0);
  return problem_on(comm, {std::move(rows), std::move(sites)}, limits);
}

Problem with_limits(Problem problem, Limits limits) {
  problem.limits = std::move(limits);
  apply_limits(problem);
  return problem;
}

Problem with_budget(Problem problem, double budget) {
  problem.limits.budget = budget;
  apply_limits(problem);
  return problem;
}

Problem with_sites(Problem problem, const std::function<void(Index, Site&)>& change) {
  for (Index i = 0; i < problem.candidates.size(); ++i) change(i, problem.candidates.sites[i]);
  for (Problem& layer : problem.layers) layer = with_sites(std::move(layer), change);
  apply_limits(problem);
  return problem;
}

Problem with_criterion(Problem problem, Criterion criterion) {
  problem.criterion = criterion;
  for (Problem& layer : problem.layers) layer.criterion = criterion;
  return problem;
}

Problem with_precision(Problem problem, Vector precision) {
  problem.precision = std::move(precision);
  return problem;
}

void apply_limits(Problem& problem) {
  // Free sites rank first, unless they gain under this share of what the cheapest other one does.
  constexpr double kFreePriceShare = 1e-6;
  auto& sites = problem.candidates.sites;
  std::vector<Index> existing;
  for (Index i = 0; i < count_of(sites); ++i) {
    sites[i].cap = cap_of(problem.limits, sites[i]);
    if (sites[i].existing > 0) existing.push_back(i);
  }
  problem.existing = {problem.candidates.gather(problem.comm, existing), {}};
  for (const Site& site : problem.existing.nodes.sites) {
    problem.existing.readings.push_back(site.existing);
  }
  clear_around_existing(problem);
  problem.cheapest_in_region = cheapest_by_region(problem);
  const double cheapest = open_costs(problem).cheapest;
  problem.free_price = std::isfinite(cheapest) ? kFreePriceShare * cheapest : 1;
  for (Problem& layer : problem.layers) layer = with_limits(std::move(layer), problem.limits);
}

Index open_candidates(const Problem& problem) {
  return problem.comm.sum<Index>(std::ranges::count_if(
      problem.candidates.sites, [](const Site& site) { return site.cap > 0; }));
}

OpenCosts open_costs(const Problem& problem) {
  OpenCosts costs;
  for (const Site& site : problem.candidates.sites) {
    if (site.cap == 0) continue;
    if (site.cost == 0) costs.free_readings += static_cast<double>(site.cap);
    if (site.cost > 0) costs.cheapest = std::min(costs.cheapest, site.cost);
    costs.dearest = std::max(costs.dearest, site.cost);
  }
  const auto& comm = problem.comm;
  return {comm.min(costs.cheapest), comm.max(costs.dearest), comm.sum(costs.free_readings)};
}

Problem narrowed(const Problem& problem, std::vector<Index> indices) {
  for (const Index i : locate(problem.candidates, problem.existing)) {
    if (i >= 0) indices.push_back(i);
  }
  std::vector<Problem> layers;
  layers.reserve(problem.layers.size());
  for (const Problem& layer : problem.layers) layers.push_back(narrowed(layer, indices));
  return {Communicator(),
          problem.candidates.gather(problem.comm, std::move(indices)),
          problem.criterion,
          problem.limits,
          problem.precision,
          problem.emphasis,
          problem.leftover,
          problem.plain_leftover,
          problem.nodes,
          problem.existing,
          problem.cheapest_in_region,
          problem.free_price,
          std::move(layers),
          problem.weight};
}

Design design_of(const Problem& problem, const std::vector<Pick>& picks) {
  std::vector<Index> indices = locate(problem.candidates, problem.existing);
  std::erase(indices, -1);
  std::vector<Pick> by_position;
  for (const Pick& pick : picks) {
    indices.push_back(pick.index);
    by_position.push_back({problem.candidates.sites[pick.index].position, pick.readings});
  }
  Design design{problem.candidates.gather(problem.comm, std::move(indices)), {}};
  for (const Site& site : design.nodes.sites) design.readings.push_back(site.existing);
  for (const Pick& pick : problem.comm.gather(by_position)) {
    design.readings[design.nodes.find(pick.index)] += pick.readings;
  }
  return design;
}

std::vector<Index> locate(const Candidates& candidates, const Design& design) {
  std::vector<Index> indices(design.nodes.size(), -1);
  if (indices.empty()) return indices;
  std::vector<bool> chosen(design.nodes.sites.back().position + 1, false);
  for (const Site& site : design.nodes.sites) chosen[site.position] = true;
  for (Index i = 0; i < candidates.size(); ++i) {
    const Index position = candidates.sites[i].position;
    if (position < count_of(chosen) && chosen[position]) indices[design.nodes.find(position)] = i;
  }
  return indices;
}

std::vector<Index> new_readings(const Problem& problem, const Design& design) {
  std::vector<Index> counts(problem.candidates.size(), 0);
  const auto indices = locate(problem.candidates, design);
  for (Index k = 0; k < design.nodes.size(); ++k) {
    if (indices[k] < 0) continue;
    counts[indices[k]] = design.readings[k] - problem.candidates.sites[indices[k]].existing;
  }
  return counts;
}

Design design_of_counts(const Problem& problem, const std::vector<Index>& counts) {
  std::vector<Pick> picks;
  for (Index i = 0; i < count_of(counts); ++i) {
    if (counts[i] > 0) picks.push_back({i, counts[i]});
  }
  return design_of(problem, picks);
}

Design transferred(const Problem& problem, const Design& design) {
  return design_of_counts(problem, new_readings(problem, design));
}

}  // namespace vantage
