#pragma once

#include <array>
#include <cstdint>

namespace vantage {

/// What a stream is for. The values are part of every seeded result: append, never reorder.
enum class Purpose : std::uint32_t {
  points,
  clusters,
  rounding,
  search,
  signal,
  noise,
  shadowing,
  packets,
  failures,
  loss_patterns,
  contention,
  baselines,
  edges,
  outages,
};

/// Counter-based random numbers (Philox). A stream depends only on its keys, such as a trial and a
/// node's position, so it is the same on whichever rank draws it.
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, Purpose purpose, std::uint64_t first = 0,
               std::uint64_t second = 0, std::uint64_t third = 0)
      : key_{seed, static_cast<std::uint64_t>(purpose)}, counter_{0, first, second, third} {}

  std::uint64_t bits() {
    if (used_ == block_.size()) refill();
    return block_[used_++];
  }
  /// Uniform in the open interval (0, 1).
  double uniform() { return (static_cast<double>(bits() >> 12) + 0.5) * 0x1p-52; }
  /// Uniform among 0 .. limit - 1.
  std::int64_t below(std::int64_t limit) {
    return static_cast<std::int64_t>(bits() % static_cast<std::uint64_t>(limit));
  }
  double normal();

  // As a uniform random bit generator, for Boost's distributions.
  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }
  result_type operator()() { return bits(); }

 private:
  void refill();

  std::array<std::uint64_t, 2> key_;
  std::array<std::uint64_t, 4> counter_;
  std::array<std::uint64_t, 4> block_{};
  std::size_t used_ = 4;
};

/// A one-to-one scrambling of 64 bits, for priorities, probes and fingerprints.
constexpr std::uint64_t scramble(std::uint64_t value) {
  value += 0x9e3779b97f4a7c15U;
  value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9U;
  value = (value ^ (value >> 27)) * 0x94d049bb133111ebU;
  return value ^ (value >> 31);
}

/// A fixed number in [-1, 1) for each pair of keys.
constexpr double probe_value(std::uint64_t key, std::uint64_t column) {
  return static_cast<double>(static_cast<std::int64_t>(scramble(key ^ scramble(column)))) * 0x1p-63;
}

}  // namespace vantage
