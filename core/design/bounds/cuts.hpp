#pragma once

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// A linear inequality that every design within the limits meets: Σ coefficient × new readings ≤
/// limit.
struct Cut {
  enum class Kind {
    region_min,
    region_max,
    ball,  ///< a ball as wide as the spacing holds at most one new site
  };
  Kind kind;
  double limit;
  Local region = -1;
  Point centre{};

  /// `point` is the site's, embedded.
  double coefficient(const Limits& limits, const Site& site, const Point& point) const;
  bool operator==(const Cut&) const = default;
};

/// The cuts of the regions that are short of their minimum.
std::vector<Cut> minimum_cuts(const Problem& problem);

/// Cuts that relaxed readings x at some candidates violate.
std::vector<Cut> violated_cuts(const Problem& problem, const Candidates& candidates,
                               const Vector& x);

/// The cuts' coefficients, one row for each.
Matrix cut_matrix(const Limits& limits, const std::vector<Cut>& cuts, const Candidates& candidates);

/// Σ multiplier × coefficient over the cuts, for each candidate.
Vector cut_prices(const Limits& limits, const std::vector<Cut>& cuts, const Vector& multipliers,
                  const Candidates& candidates);

}  // namespace vantage
