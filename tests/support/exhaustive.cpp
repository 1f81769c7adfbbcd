#include "vantage/tests/support/exhaustive.hpp"

#include <algorithm>
#include <cmath>

namespace vantage {

namespace {

class Exhaustive {
 public:
  explicit Exhaustive(const WholeProblem& whole) : whole_(whole) {
    for (const Site& site : whole.sites) readings_.push_back(site.existing);
    extend(0, whole.limits.budget);
  }
  double best() const { return best_; }

 private:
  bool keeps_regions_and_spacing() const {
    const Limits& limits = whole_.limits;
    std::vector<Index> counts(limits.regions, 0);
    for (const Site& a : whole_.sites) {
      if (readings_[a.position] == 0) continue;
      if (a.region >= 0) ++counts[a.region];
      for (const Site& b : whole_.sites) {
        if (&a != &b && readings_[b.position] > 0 && a.existing == 0 &&
            squared_distance(a.coordinates, b.coordinates) < square(limits.spacing))
          return false;
      }
    }
    return std::ranges::all_of(counts, [&](Index count) {
      return count >= limits.min_per_region && count <= limits.max_per_region;
    });
  }
  void extend(std::size_t first, double left) {
    if ((whole_.limits.priced || left == 0) && keeps_regions_and_spacing())
      best_ = std::min(best_, whole_.objective(readings_));
    for (std::size_t i = first; i < readings_.size(); ++i) {
      const Site& site = whole_.sites[i];
      if (site.forbidden || site.cost > left || readings_[i] >= whole_.limits.repeats) continue;
      ++readings_[i];
      extend(i, left - site.cost);
      --readings_[i];
    }
  }

  const WholeProblem& whole_;
  std::vector<Index> readings_;
  double best_ = kInfinity;
};

}  // namespace

double exhaustive_optimum(const WholeProblem& whole) { return Exhaustive(whole).best(); }

double exhaustive_joint_optimum(const std::vector<WholeProblem>& variables,
                                const std::array<double, 2>& weights) {
  double optimum = kInfinity;
  std::vector<Index> readings(variables[0].sites.size(), 0);
  std::fill_n(readings.begin(), static_cast<Index>(variables[0].limits.budget), 1);
  do {
    optimum = std::min(optimum, weights[0] * variables[0].objective(readings) +
                                    weights[1] * variables[1].objective(readings));
  } while (std::prev_permutation(readings.begin(), readings.end()));
  return optimum;
}

WholeProblem constrained_problem(std::uint64_t seed, Index nodes, Index budget) {
  RandomStream random(seed, Purpose::search);
  const auto chance = [&](double p) { return random.uniform() < p; };
  const Index width = 2 + random.below(5);
  WholeProblem whole(random, nodes, width, chance(0.3));
  Limits& limits = whole.limits;
  whole.criterion = chance(0.5) ? Criterion::A : Criterion::D;
  limits.priced = chance(0.4);
  limits.budget = static_cast<double>(budget) + (limits.priced ? random.uniform() : 0);
  limits.repeats = chance(0.3) ? kNoLimit : 1 + random.below(2);
  limits.spacing = chance(0.4) ? 0.1 + 0.35 * random.uniform() : 0;
  if (chance(0.4)) {
    limits.regions = 2 + random.below(2);
    limits.min_per_region = random.below(2);
    limits.max_per_region = 1 + random.below(3);
  }
  const std::array features{chance(0.4), chance(0.4), chance(0.4), chance(0.4)};
  for (Site& site : whole.sites) {
    if (limits.priced) site.cost = 0.8 + 1.7 * random.uniform();
    if (limits.regions > 0) site.region = static_cast<Local>(random.below(limits.regions));
    site.forbidden = features[0] && chance(0.25);
    site.existing = features[1] && chance(0.12) ? 1 : 0;
    if (features[2]) site.noise *= std::exp(random.normal());
    if (features[3]) site.target = chance(0.3) ? 0 : 3 * random.uniform();
  }
  return whole;
}

}  // namespace vantage
