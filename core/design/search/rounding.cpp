#include "vantage/core/design/search/rounding.hpp"

#include <algorithm>
#include <bit>
#include <boost/random/binomial_distribution.hpp>
#include <cmath>
#include <numeric>

#include "vantage/core/base/error.hpp"
#include "vantage/core/design/search/node_order.hpp"
#include "vantage/core/parallel/layout.hpp"
#include "vantage/core/parallel/shares.hpp"

namespace vantage {

namespace {

/// Readings are counted in whole units, so that no sum depends on the order of its terms. This many
/// make one reading.
Index unit_for(double budget) {
  return Index{1} << std::min(
             44, 61 - static_cast<int>(std::bit_width(static_cast<std::uint64_t>(budget))));
}

Index mass_of(double readings, Index unit) {
  return std::llround(readings * static_cast<double>(unit));
}

/// Divides readings among a range of items by halves.
class Halving {
 public:
  Halving(Index unit, std::uint64_t key, bool independent = false)
      : unit_(unit),
        shift_(std::countr_zero(static_cast<std::uint64_t>(unit))),
        key_(key),
        independent_(independent) {}

  /// The start of an item, with the mass of those before it.
  struct Mark {
    Index item;
    Index mass;
  };

  /// Calls take(item, readings) for each item from `first` to `end` that gets any. before(item) is
  /// the mass before an item. Parts for which wanted(first, end) is false are passed over.
  template <class Before, class Take, class Wanted>
  void divide(Mark first, Mark end, Index count, const Before& before, const Take& take,
              const Wanted& wanted) const {
    while (count > 0 && wanted(first.item, end.item)) {
      if (end.item - first.item == 1) return take(first.item, count);
      const Index item = (first.item + end.item) >> 1;
      const Mark middle{item, before(item)};
      const Index left = left_count(middle.mass - first.mass, end.mass - middle.mass, count, item);
      if (left > 0 && left < count) {
        divide(first, middle, left, before, take, wanted);
        count -= left;
        first = middle;
      } else {
        (left > 0 ? end : first) = middle;
      }
    }
  }

  /// The same for all the items of some running sums, which start at 0.
  template <class Take>
  void divide(const std::vector<Index>& sums, Index count, const Take& take) const {
    divide(
        {0, 0}, {count_of(sums) - 1, sums.back()}, count, [&](Index k) { return sums[k]; }, take,
        [](Index, Index) { return true; });
  }

 private:
  /// `count` is the floor or the ceiling of left + right, unless the readings are independent.
  Index left_count(Index left, Index right, Index count, Index middle) const {
    if (left == 0 || right == 0) return left == 0 ? 0 : count;
    const auto real = [](Index mass) { return static_cast<double>(mass); };
    if (independent_) {
      RandomStream random(key_, Purpose::rounding, middle);
      return boost::random::binomial_distribution<Index>(count,
                                                         real(left) / real(left + right))(random);
    }
    const Index a = left & (unit_ - 1);
    const Index b = right & (unit_ - 1);
    const Index spare = count - (left >> shift_) - (right >> shift_);
    if (spare != 1) return (left >> shift_) + spare / 2;
    const double chance =
        a + b < unit_ ? real(a) / real(a + b) : real(unit_ - b) / real(2 * unit_ - a - b);
    return (left >> shift_) + (probe_value(key_, middle) < 2 * chance - 1 ? 1 : 0);
  }

  Index unit_;
  int shift_;  ///< the unit is a power of 2
  std::uint64_t key_;
  bool independent_;
};

/// In one order of the nodes, whose range of keys is halved. That range is cut into groups, and
/// each rank holds the nodes of some.
class OrderedRounding final : public Rounding {
 public:
  OrderedRounding(const Problem& problem, const Vector& expected, const NodeOrder& order,
                  bool independent)
      : comm_(problem.comm),
        budget_(std::llround(problem.limits.budget)),
        unit_(unit_for(problem.limits.budget)),
        independent_(independent),
        range_(static_cast<Index>(std::bit_ceil<std::uint64_t>(order.end))) {
    constexpr Index kNodesPerGroup = 1024;
    group_keys_ =
        range_ / static_cast<Index>(std::bit_ceil<std::uint64_t>(problem.nodes / kNodesPerGroup));
    const auto groups = Layout::even(comm_, (order.end + group_keys_ - 1) / group_keys_);
    first_ = groups.begin() * group_keys_;
    end_ = groups.end() * group_keys_;
    std::vector<std::vector<Slot>> parcels(comm_.size());
    for (Index i = 0; i < expected.size(); ++i) {
      parcels[groups.owner(order.keys[i] / group_keys_)].push_back(
          {order.keys[i], mass_of(expected[i], unit_), comm_.rank(), static_cast<Local>(i)});
    }
    for (const auto& parcel : comm_.exchange(std::move(parcels)))
      slots_.insert(slots_.end(), parcel.begin(), parcel.end());
    if (!std::ranges::is_sorted(slots_, {}, &Slot::key)) std::ranges::sort(slots_, {}, &Slot::key);
    slots_.push_back({end_});
    Index sum = 0;
    for (Slot& slot : slots_) sum += std::exchange(slot.mass, sum);
    const Index before = comm_.sum_before(sum);
    for (Slot& slot : slots_) slot.mass += before;
    for (Index key = first_; key < end_; key += group_keys_)
      before_groups_.push_back(slot_from(key).mass);
    before_groups_ = comm_.gather(before_groups_);
    before_groups_.resize(range_ / group_keys_ + 1, comm_.sum(sum));
  }

  std::vector<Pick> draw(std::uint64_t seed, Index number) const override {
    // The range is a power of 2, so a part that reaches beyond this rank's is of whole groups.
    const auto before = [&](Index key) {
      return key >= first_ && key < end_ ? slot_from(key).mass : before_groups_[key / group_keys_];
    };
    std::vector<std::vector<Pick>> parcels(comm_.size());
    Halving(unit_, RandomStream(seed, Purpose::rounding, number).bits(), independent_)
        .divide(
            {0, 0}, {range_, before_groups_.back()}, budget_, before,
            [&](Index key, Index count) {
              const Slot& slot = slot_from(key);
              parcels[slot.rank].push_back({slot.index, count});
            },
            [&](Index from, Index to) { return std::max(from, first_) < std::min(to, end_); });
    std::vector<Pick> picks;
    for (const auto& parcel : comm_.exchange(std::move(parcels)))
      picks.insert(picks.end(), parcel.begin(), parcel.end());
    return picks;
  }

 private:
  struct Slot {
    Index key = 0;
    Index mass = 0;  ///< once it is in its place, the sum over all keys before it
    int rank = 0;
    Local index = 0;
  };

  /// The first with at least that key. Where no key is left out, it needs no search.
  const Slot& slot_from(Index key) const {
    if (key - first_ < count_of(slots_) && slots_[key - first_].key == key)
      return slots_[key - first_];
    return *std::ranges::lower_bound(slots_, key, {}, &Slot::key);
  }

  Communicator comm_;
  Index budget_;
  Index unit_;
  bool independent_;
  Index range_;
  Index group_keys_ = 1;
  Index first_ = 0;  ///< this and the next bound this rank's keys
  Index end_ = 0;
  std::vector<Slot> slots_;           ///< the last one holds no node
  std::vector<Index> before_groups_;  ///< of all ranks, and last the whole mass
};

/// In a new random order for each draw: that of a hash of the positions. Its leading bits put the
/// nodes into buckets, and only the buckets that get a reading are sorted.
class ShuffledRounding final : public Rounding {
 public:
  ShuffledRounding(const Problem& problem, const Vector& expected)
      : comm_(problem.comm),
        budget_(std::llround(problem.limits.budget)),
        unit_(unit_for(problem.limits.budget)) {
    for (Index i = 0; i < expected.size(); ++i) {
      if (const Index mass = mass_of(expected[i], unit_); mass > 0)
        members_.push_back({scramble(problem.candidates.sites[i].position), mass, comm_.rank(),
                            static_cast<Local>(i)});
    }
    const auto nodes = static_cast<double>(problem.nodes);
    bits_ = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(
        1 + std::min(nodes, 2 * std::sqrt(nodes * problem.limits.budget)))));
  }

  std::vector<Pick> draw(std::uint64_t seed, Index number) const override {
    RandomStream random(seed, Purpose::rounding, number);
    const std::uint64_t salt = random.bits();
    const auto bucket_of = [shift = 64 - bits_](std::uint64_t key) {
      return static_cast<Index>(key >> shift);
    };
    std::vector<Index> sums((Index{1} << bits_) + 1);
    for (const Member& member : members_)
      sums[1 + bucket_of(scramble(member.key ^ salt))] += member.mass;
    comm_.sum_each(sums);
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    std::vector<Index> counts(sums.size());
    Halving(unit_, random.bits()).divide(sums, budget_, [&](Index bucket, Index count) {
      counts[bucket] = count;
    });

    std::vector<Member> drawn;
    drawn.reserve(std::min(count_of(members_), 4 * budget_));
    for (const Member& member : members_) {
      if (const std::uint64_t key = scramble(member.key ^ salt); counts[bucket_of(key)] > 0)
        drawn.emplace_back(member).key = key;
    }
    if (comm_.size() > 1) drawn = comm_.gather(drawn);
    std::ranges::sort(drawn, {}, &Member::key);
    std::vector<Pick> picks;
    picks.reserve(std::min(count_of(drawn), budget_));
    const std::uint64_t within = random.bits();
    for (Index first = 0, end = 0; first < count_of(drawn); first = end) {
      const Index bucket = bucket_of(drawn[first].key);
      for (sums.assign(1, 0); end < count_of(drawn) && bucket_of(drawn[end].key) == bucket; ++end)
        sums.push_back(sums.back() + drawn[end].mass);
      Halving(unit_, scramble(within + bucket))
          .divide(sums, counts[bucket], [&](Index k, Index count) {
            if (drawn[first + k].rank == comm_.rank())
              picks.push_back({drawn[first + k].index, count});
          });
    }
    return picks;
  }

 private:
  struct Member {
    std::uint64_t key = 0;
    Index mass = 0;
    int rank = 0;
    Local index = 0;
  };

  Communicator comm_;
  Index budget_;
  Index unit_;
  int bits_ = 1;
  std::vector<Member> members_;
};

}  // namespace

Vector capped_readings(const Problem& problem, const Vector& weights) {
  Vector caps(weights.size());
  for (Index i = 0; i < caps.size(); ++i)
    caps[i] = static_cast<double>(problem.candidates.sites[i].cap);
  return share_out(problem.comm, problem.limits.budget, weights, caps);
}

std::unique_ptr<Rounding> Rounding::of(const Problem& problem, const Vector& expected,
                                       RoundingRule rule) {
  if (rule == RoundingRule::random) return std::make_unique<ShuffledRounding>(problem, expected);
  if (rule == RoundingRule::spread)
    return std::make_unique<OrderedRounding>(problem, expected, order_along_graph(problem), false);
  if (problem.limits.repeats != kNoLimit)
    throw InputError("independent rounding needs repeats without a limit");
  return std::make_unique<OrderedRounding>(problem, expected, order_by_position(problem), true);
}

std::vector<Index> round_in_order(const Vector& expected, RandomStream random) {
  const Index unit = unit_for(expected.sum() + 1);
  std::vector<Index> sums{0};
  for (const double readings : expected)
    sums.push_back(sums.back() + mass_of(std::max(readings, 0.0), unit));
  std::vector<Index> counts(expected.size());
  const Index total = (sums.back() + random.below(unit)) / unit;
  Halving(unit, random.bits()).divide(sums, total, [&](Index k, Index count) {
    counts[k] = count;
  });
  return counts;
}

}  // namespace vantage
