#include "vantage/core/design/search/rounding.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "vantage/core/base/random.hpp"
#include "vantage/core/parallel/shares.hpp"

namespace vantage {

namespace {

constexpr Index kGroupNodes = 1024;

/// How many of the points offset + k unit, k ≥ 0, lie below `mass`.
Index points_below(Index mass, Index offset, Index unit) {
  return (mass - offset + unit - 1) / unit;
}

Index uniform_between(RandomStream random, Index low, Index high) {
  return std::min(high - 1,
                  low + static_cast<Index>(random.uniform() * static_cast<double>(high - low)));
}

}  // namespace

Vector capped_readings(const Problem& problem, const Vector& weights) {
  Vector caps(weights.size());
  for (Index i = 0; i < caps.size(); ++i)
    caps[i] = static_cast<double>(problem.candidates.sites[i].cap);
  return share_out(problem.comm, problem.limits.budget, weights, caps);
}

Rounding::Rounding(const Problem& problem, const Vector& expected) : comm_(problem.comm) {
  const auto budget = static_cast<Index>(problem.limits.budget);
  unit_ = Index{1} << std::min(44, 61 - static_cast<int>(std::bit_width<std::uint64_t>(budget)));
  const auto groups = Layout::even(comm_, (problem.nodes + kGroupNodes - 1) / kGroupNodes);
  std::vector<std::vector<Slot>> parcels(comm_.size());
  for (Index i = 0; i < expected.size(); ++i) {
    const Index sequence = problem.candidates.sites[i].sequence;
    const Index mass = std::llround(expected[i] * static_cast<double>(unit_));
    if (mass > 0)
      parcels[groups.owner(sequence / kGroupNodes)].push_back({sequence, mass, comm_.rank(), i});
  }
  for (const auto& parcel : comm_.exchange(std::move(parcels))) {
    slots_.insert(slots_.end(), parcel.begin(), parcel.end());
  }
  if (!std::ranges::is_sorted(slots_, {}, &Slot::sequence))
    std::ranges::sort(slots_, {}, &Slot::sequence);

  Index sum = 0;
  for (Index s = 0; s < count_of(slots_); ++s) {
    if (s == 0 || slots_[s].sequence / kGroupNodes != slots_[s - 1].sequence / kGroupNodes) {
      group_starts_.push_back(s);
    }
    sum += std::exchange(slots_[s].mass, sum);
  }
  group_starts_.push_back(count_of(slots_));
  slots_.push_back({0, sum, 0, 0});
  mass_before_ = comm_.sum_before(sum);
  excess_ = comm_.sum(sum) - budget * unit_;
}

std::vector<Pick> Rounding::draw(std::uint64_t seed, Index number) const {
  // Keeping the offset clear of the excess makes the total exact.
  const Index offset =
      uniform_between({seed, Purpose::rounding, static_cast<std::uint64_t>(number)},
                      std::max<Index>(excess_, 0), unit_ + std::min<Index>(excess_, 0));
  std::vector<std::vector<Pick>> parcels(comm_.size());
  for (std::size_t g = 0; g + 1 < group_starts_.size(); ++g) {
    const auto first = slots_.begin() + group_starts_[g];
    const auto end = slots_.begin() + group_starts_[g + 1];
    const Index mass = end->mass - first->mass;
    const Index count = points_below(mass_before_ + end->mass, offset, unit_) -
                        points_below(mass_before_ + first->mass, offset, unit_);
    if (count == 0) continue;
    const RandomStream random(seed, Purpose::rounding, number, 1 + first->sequence / kGroupNodes);
    const Index inner = count > mass / unit_ ? uniform_between(random, 0, mass % unit_)
                                             : uniform_between(random, mass % unit_, unit_);
    for (Index placed = 0; placed < count;) {
      const Index point = first->mass + inner + placed * unit_;
      const auto after = std::ranges::upper_bound(first, end, point, {}, &Slot::mass);
      const Index through = points_below(after->mass - first->mass, inner, unit_);
      parcels[after[-1].rank].push_back({after[-1].index, through - placed});
      placed = through;
    }
  }
  std::vector<Pick> picks;
  for (const auto& parcel : comm_.exchange(std::move(parcels))) {
    picks.insert(picks.end(), parcel.begin(), parcel.end());
  }
  return picks;
}

}  // namespace vantage
