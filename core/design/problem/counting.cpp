#include "vantage/core/design/problem/counting.hpp"

namespace vantage {

bool plainly_infeasible(const Problem& problem) {
  const Limits& limits = problem.limits;
  Vector room = Vector::Zero(limits.regions + 1);  // readings overall, then new sites per region
  for (const Site& site : problem.candidates.sites) {
    room[0] += static_cast<double>(site.cap);
    if (site.region >= 0 && site.cap > 0 && site.existing == 0) ++room[1 + site.region];
  }
  problem.comm.sum_each(entries(room));
  if (!limits.priced && room[0] < limits.budget) return true;
  std::vector<Index> existing(limits.regions, 0);
  for (const Site& site : problem.existing.nodes.sites) {
    if (site.region >= 0) ++existing[site.region];
  }
  double needed = 0;
  for (Index r = 0; r < limits.regions; ++r) {
    const auto missing = static_cast<double>(limits.min_per_region - existing[r]);
    if (existing[r] > limits.max_per_region || missing > room[1 + r]) return true;
    if (missing > 0) needed += missing * problem.min_cost_in_region[r];
  }
  return needed > limits.spendable();
}

}  // namespace vantage
