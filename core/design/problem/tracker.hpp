#pragma once

#include <unordered_map>

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// Keeps count of what a changing design has used of its limits. `held` is always the number of
/// new readings that the site has before the call.
class ConstraintTracker {
 public:
  /// Starts with the existing readings. The problem must outlive this.
  explicit ConstraintTracker(const Problem& problem);

  /// Whether one more reading fits, leaving enough of the budget for the regions' minimums.
  bool allows(const Site& site, Index held) const {
    return held < site.cap && spent_ + site.cost <= problem_->limits.spendable() &&
           (simple_ || allows_beyond_budget(site, held));
  }
  /// Whether two sites are nearer than the spacing.
  bool crowds(const Site& a, const Site& b) const;

  void add(const Site& site, Index held, Index readings = 1);
  void remove(const Site& site, Index held);

  double unspent() const { return problem_->limits.spendable() - spent_; }
  /// How far the design is from meeting its limits, in readings and sites; 0 when it meets them.
  Index shortfall() const;

 private:
  bool allows_beyond_budget(const Site& site, Index held) const;
  void count_site(const Site& site, Index change);
  void use_loads(const Site& site, Index readings);

  const Problem* problem_;
  bool simple_;  ///< the caps and the budget are the only limits
  double clearance_;
  double spent_ = 0;
  std::vector<std::pair<Index, Point>> new_sites_;  ///< position and embedded point, for spacing
  std::vector<Index> region_sites_;
  Index missing_sites_ = 0;  ///< of the regions' minimums
  double reserved_ = 0;      ///< the least that those cost
  std::unordered_map<Index, double> loads_;
};

}  // namespace vantage
