#include "vantage/core/design/problem/checker.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "vantage/core/design/problem/arguments.hpp"
#include "vantage/core/graph/point_index.hpp"

namespace vantage {

namespace {

/// Wider than the searches' own slack, since sums are taken here in another order.
constexpr double kCheckSlack = 1e-9;

void check_spacing(const Limits& limits, const Design& design, std::vector<Violation>& found) {
  if (limits.spacing <= 0) return;
  const auto& sites = design.nodes.sites;
  std::vector<PointIndex::Item> items;
  items.reserve(sites.size());
  for (Index k = 0; k < count_of(sites); ++k) {
    items.push_back({embed(limits.space, sites[k].coordinates), sites[k].position, k});
  }
  const PointIndex index(items, 3);
  std::vector<Neighbor> nearest;
  for (const auto& item : items) {
    if (sites[item.index].existing > 0) continue;
    index.search(item.point, kInfinity, 2, nearest);
    for (const Neighbor& other : nearest) {
      const double distance = distance_of_chord(limits.space, std::sqrt(other.squared_chord));
      if (other.index == item.index || distance >= limits.spacing * (1 - kCheckSlack)) continue;
      found.push_back(
          {"spacing",
           fmt::format("two sites are {:.6g} apart, under {:.6g}", distance, limits.spacing),
           {item.position, other.position}});
    }
  }
}

void check_regions(const Limits& limits, const Design& design, std::vector<Violation>& found) {
  std::vector<std::vector<Index>> members(limits.regions);
  for (const Site& site : design.nodes.sites) {
    if (site.region >= 0) members[site.region].push_back(site.position);
  }
  for (const auto& positions : members) {
    const Index count = count_of(positions);
    if (count < limits.min_per_region) {
      found.push_back({"regions.min",
                       fmt::format("a region has {} sites, under {}", count, limits.min_per_region),
                       positions});
    }
    if (count > limits.max_per_region) {
      found.push_back({"regions.max",
                       fmt::format("a region has {} sites, over {}", count, limits.max_per_region),
                       positions});
    }
  }
}

void check_loads(const Limits& limits, const Design& design, std::vector<Violation>& found) {
  if (!limits.loads.uses) return;
  std::map<Index, double> used;
  for (Index k = 0; k < design.nodes.size(); ++k) {
    for (const auto& use : limits.loads.uses(design.nodes.sites[k].position)) {
      used[use.resource] += use.fraction * static_cast<double>(design.readings[k]);
    }
  }
  for (const auto& [resource, fraction] : used) {
    if (fraction > 1 + kCheckSlack)
      found.push_back({"lifetime", "a node runs flat too soon", {resource}});
  }
}

}  // namespace

std::vector<Violation> check_design(const Problem& problem, const Design& design) {
  require_valid(design, problem.nodes);
  const Limits& limits = problem.limits;
  std::vector<Violation> found;
  for (Index k = 0; k < design.nodes.size(); ++k) {
    const Site& site = design.nodes.sites[k];
    if (design.readings[k] <= site.existing) continue;
    if (site.forbidden)
      found.push_back({"forbidden", "a forbidden node has a new reading", {site.position}});
    if (design.readings[k] > limits.repeats) {
      found.push_back(
          {"repeats",
           fmt::format("a node has {} readings, over {}", design.readings[k], limits.repeats),
           {site.position}});
    }
  }
  for (const Site& site : problem.existing.nodes.sites) {
    const Index k = design.nodes.find(site.position);
    if (k < 0 || design.readings[k] < site.existing) {
      found.push_back({"existing", "an existing site is left out", {site.position}});
    }
  }
  const double spent = design.cost();
  if (spent > limits.budget * (1 + kCheckSlack) || (!limits.priced && spent < limits.budget)) {
    found.push_back(
        {"budget",
         fmt::format("the design uses {:.10g} of a budget of {:.10g}", spent, limits.budget),
         {}});
  }
  check_spacing(limits, design, found);
  check_regions(limits, design, found);
  check_loads(limits, design, found);
  return found;
}

}  // namespace vantage
