#include "vantage/core/design/bounds/cuts.hpp"

#include <algorithm>

namespace vantage {

namespace {

/// A cut that is broken by less, in sites, would not move the bound.
constexpr double kViolation = 1e-4;

std::vector<double> existing_per_region(const Problem& problem) {
  std::vector<double> sites(problem.limits.regions, 0);
  for (const Site& site : problem.existing.nodes.sites) {
    if (site.region >= 0) ++sites[site.region];
  }
  return sites;
}

/// The least fraction of a new site that one reading stands for.
double site_fraction(const Site& site) {
  return site.existing > 0 || site.cap == 0 ? 0 : 1 / static_cast<double>(site.cap);
}

std::vector<Cut> violated_balls(const Limits& limits, const Candidates& candidates,
                                const Vector& x) {
  constexpr std::size_t kMaxNew = 100;
  std::vector<std::pair<Point, double>> masses;
  for (Index i = 0; i < x.size(); ++i) {
    const double mass = x[i] * site_fraction(candidates.sites[i]);
    if (mass > kViolation)
      masses.emplace_back(embed(limits.space, candidates.sites[i].coordinates), mass);
  }
  const double clearance = limits.squared_clearance();
  std::vector<Cut> cuts;
  std::vector<char> covered(masses.size(), 0);
  for (std::size_t a = 0; a < masses.size() && cuts.size() < kMaxNew; ++a) {
    if (covered[a] != 0) continue;
    std::vector<std::size_t> near;
    for (std::size_t b = 0; b < masses.size(); ++b) {
      if (squared_distance(masses[a].first, masses[b].first) < clearance) near.push_back(b);
    }
    // The fullest ball that is centred midway between this point and a near one.
    double fullest = 1 + kViolation;
    std::vector<std::size_t> members;
    Point best{};
    for (const std::size_t b : near) {
      Point centre{};
      for (int d = 0; d < 3; ++d) centre[d] = (masses[a].first[d] + masses[b].first[d]) / 2;
      std::vector<std::size_t> inside;
      double mass = 0;
      for (const std::size_t c : near) {
        if (4 * squared_distance(centre, masses[c].first) >= clearance) continue;
        inside.push_back(c);
        mass += masses[c].second;
      }
      if (mass <= fullest) continue;
      fullest = mass * (1 + kViolation);
      members = std::move(inside);
      best = centre;
    }
    if (members.empty()) continue;
    for (const std::size_t c : members) covered[c] = 1;
    cuts.push_back({Cut::Kind::ball, 1, -1, best});
  }
  return cuts;
}

}  // namespace

double Cut::coefficient(const Limits& limits, const Site& site, const Point& point) const {
  if (kind == Kind::ball) {
    return 4 * squared_distance(centre, point) < limits.squared_clearance() ? site_fraction(site)
                                                                            : 0;
  }
  if (site.region != region || site.existing > 0) return 0;
  return kind == Kind::region_min ? -1 : site_fraction(site);
}

std::vector<Cut> minimum_cuts(const Problem& problem) {
  std::vector<Cut> cuts;
  const auto existing = existing_per_region(problem);
  for (Local r = 0; r < problem.limits.regions; ++r) {
    const double missing = static_cast<double>(problem.limits.min_per_region) - existing[r];
    if (missing > 0) cuts.push_back({Cut::Kind::region_min, -missing, r});
  }
  return cuts;
}

std::vector<Cut> violated_cuts(const Problem& problem, const Candidates& candidates,
                               const Vector& x) {
  const Limits& limits = problem.limits;
  auto cuts = limits.spacing > 0 ? violated_balls(limits, candidates, x) : std::vector<Cut>();
  const auto existing = existing_per_region(problem);
  auto sites = existing;
  for (Index i = 0; i < x.size(); ++i) {
    const Site& site = candidates.sites[i];
    if (site.region >= 0) sites[site.region] += x[i] * site_fraction(site);
  }
  const auto most = static_cast<double>(limits.max_per_region);
  for (Local r = 0; r < limits.regions; ++r) {
    if (sites[r] > std::max(most, existing[r]) + kViolation) {
      cuts.push_back({Cut::Kind::region_max, std::max(0.0, most - existing[r]), r});
    }
  }
  return cuts;
}

Matrix cut_matrix(const Limits& limits, const std::vector<Cut>& cuts,
                  const Candidates& candidates) {
  Matrix matrix(count_of(cuts), candidates.size());
  for (Index i = 0; i < candidates.size() && !cuts.empty(); ++i) {
    const Site& site = candidates.sites[i];
    const Point point = embed(limits.space, site.coordinates);
    for (Index c = 0; c < count_of(cuts); ++c)
      matrix(c, i) = cuts[c].coefficient(limits, site, point);
  }
  return matrix;
}

Vector cut_prices(const Limits& limits, const std::vector<Cut>& cuts, const Vector& multipliers,
                  const Candidates& candidates) {
  Vector prices = Vector::Zero(candidates.size());
  const double clearance = limits.squared_clearance();
  for (Index i = 0; i < candidates.size() && !cuts.empty(); ++i) {
    const Site& site = candidates.sites[i];
    const Point point = embed(limits.space, site.coordinates);
    for (Index c = 0; c < count_of(cuts); ++c) {
      if (cuts[c].kind == Cut::Kind::ball && squared_distance(cuts[c].centre, point) > clearance)
        continue;
      prices[i] += multipliers[c] * cuts[c].coefficient(limits, site, point);
    }
  }
  return prices;
}

}  // namespace vantage
