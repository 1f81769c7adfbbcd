#pragma once

#include <optional>

#include "vantage/core/design/bounds/cuts.hpp"
#include "vantage/core/design/bounds/sites/gain_majorant.hpp"

namespace vantage {

/// How much a relaxed design has of each of some sites, within the budget. The other limits are
/// cuts with prices.
class SiteWeights {
 public:
  /// It starts evenly, or near `start`, which has a design weight for each candidate. The problem
  /// is whole on this rank, and must outlive this.
  SiteWeights(const Problem& problem, std::vector<Index> indices, const Vector& start);

  const Vector& x() const { return x_; }
  const OpenSites& sites() const { return open_; }
  /// The sites' values among all the candidates, with 0 at the others.
  Vector at_candidates(const Vector& values) const;

  /// The most that a plane reaches within the limits.
  double maximum(const GainPlane& plane) const;
  /// How much less it reaches without each site, if that is above 0, and with it, if below.
  Vector reduced_gains(const GainPlane& plane) const;

  /// A step of mirror ascent. `scale` is a usual slope. Without a `pace` each site has its own,
  /// which falls when it turns back.
  void climb(const GainPlane& plane, double scale, std::optional<double> pace);

 private:
  Vector net_of_cuts(const Vector& slopes) const;
  void add_cuts(const std::vector<Cut>& more);
  void spend_budget(const Vector& direction);

  const Problem& problem_;
  OpenSites open_;
  Candidates sites_;
  Vector costs_;
  Vector logits_;
  Vector x_;
  Eigen::ArrayXd paces_;
  Eigen::ArrayXd last_step_;
  std::vector<Cut> cuts_;
  Matrix coefficients_;
  Vector limits_;
  Vector multipliers_;
};

}  // namespace vantage
