#include "vantage/core/design/problem/tracker.hpp"

#include <algorithm>
#include <cmath>

namespace vantage {

namespace {
constexpr double kFullLoad = 1 + kRoundingSlack;
}  // namespace

ConstraintTracker::ConstraintTracker(const Problem& problem)
    : problem_(&problem),
      simple_(problem.limits.spacing <= 0 && problem.limits.regions == 0 &&
              !problem.limits.loads.uses),
      clearance_(problem.limits.squared_clearance()),
      region_sites_(problem.limits.regions, 0),
      missing_sites_(problem.limits.regions * problem.limits.min_per_region) {
  for (const double cost : problem.min_cost_in_region) {
    if (std::isfinite(cost)) reserved_ += cost * static_cast<double>(problem.limits.min_per_region);
  }
  for (const Site& site : problem.existing.nodes.sites) {
    count_site(site, 1);
    use_loads(site, site.existing);
  }
}

bool ConstraintTracker::crowds(const Site& a, const Site& b) const {
  const Space space = problem_->limits.space;
  return clearance_ > 0 && a.position != b.position &&
         squared_distance(embed(space, a.coordinates), embed(space, b.coordinates)) <= clearance_;
}

bool ConstraintTracker::allows_beyond_budget(const Site& site, Index held) const {
  const Limits& limits = problem_->limits;
  const bool opens = held == 0 && site.existing == 0;
  double reserved = reserved_;
  if (opens && site.region >= 0) {
    if (region_sites_[site.region] >= limits.max_per_region) return false;
    if (region_sites_[site.region] < limits.min_per_region) {
      reserved -= problem_->min_cost_in_region[site.region];
    }
  }
  if (spent_ + site.cost + reserved > limits.spendable()) return false;
  if (opens && clearance_ > 0) {
    const Point point = embed(limits.space, site.coordinates);
    const auto near = [&](const auto& other) {
      return squared_distance(point, other.second) <= clearance_;
    };
    if (std::any_of(new_sites_.rbegin(), new_sites_.rend(), near)) return false;
  }
  if (!limits.loads.uses) return true;
  return std::ranges::all_of(limits.loads.uses(site.position), [&](const Loads::Use& use) {
    const auto used = loads_.find(use.resource);
    return use.fraction + (used == loads_.end() ? 0 : used->second) <= kFullLoad;
  });
}

void ConstraintTracker::count_site(const Site& site, Index change) {
  if (site.region < 0) return;
  Index& count = region_sites_[site.region];
  if (std::min(count, count + change) < problem_->limits.min_per_region) {
    missing_sites_ -= change;
    const double cost = problem_->min_cost_in_region[site.region];
    if (std::isfinite(cost)) reserved_ -= static_cast<double>(change) * cost;
    if (missing_sites_ == 0) reserved_ = 0;
  }
  count += change;
}

void ConstraintTracker::use_loads(const Site& site, Index readings) {
  if (!problem_->limits.loads.uses) return;
  for (const auto& use : problem_->limits.loads.uses(site.position)) {
    loads_[use.resource] += static_cast<double>(readings) * use.fraction;
  }
}

void ConstraintTracker::add(const Site& site, Index held, Index readings) {
  spent_ += static_cast<double>(readings) * site.cost;
  use_loads(site, readings);
  if (held > 0 || site.existing > 0) return;
  count_site(site, 1);
  if (clearance_ > 0)
    new_sites_.emplace_back(site.position, embed(problem_->limits.space, site.coordinates));
}

void ConstraintTracker::remove(const Site& site, Index held) {
  spent_ -= site.cost;
  use_loads(site, -1);
  if (held > 1 || site.existing > 0) return;
  count_site(site, -1);
  std::erase_if(new_sites_, [&](const auto& entry) { return entry.first == site.position; });
}

Index ConstraintTracker::shortfall() const {
  const Limits& limits = problem_->limits;
  Index shortfall = missing_sites_ + (limits.priced ? 0 : std::llround(limits.budget - spent_));
  for (const Index sites : region_sites_)
    shortfall += std::max<Index>(0, sites - limits.max_per_region);
  for (const auto& [resource, used] : loads_) shortfall += used > kFullLoad ? 1 : 0;
  return shortfall;
}

}  // namespace vantage
