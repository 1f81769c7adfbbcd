#include "vantage/sim/radio/medium.hpp"

#include <algorithm>
#include <cmath>

namespace vantage {

namespace {

double milliwatts(double dbm) { return std::pow(10, dbm / 10); }

class RadioMedium final : public Medium {
 public:
  RadioMedium(const Channel& channel, std::uint64_t seed, Space space,
              std::vector<PointIndex::Item> points)
      : channel_(channel),
        seed_(seed),
        space_(space),
        points_(std::move(points)),
        index_(points_, space == Space::plane ? 2 : 3) {}

  Levels levels() const override {
    return {milliwatts(channel_.noise_floor_dbm), milliwatts(channel_.sensitivity_dbm),
            milliwatts(channel_.cca_threshold_dbm), channel_.fading_db};
  }
  bool is_mutual() const override { return true; }
  double delivery(Index /*from*/, Index /*to*/, double /*seconds*/) const override { return 1; }

  /// A signal matters unless it is far below the noise and the level at which the channel is busy.
  std::vector<Signal> hearers(Index from, const std::function<bool(Index)>& wanted) const override {
    constexpr double kNegligibleDb = 20;
    const double least =
        std::min(channel_.noise_floor_dbm, channel_.cca_threshold_dbm) - kNegligibleDb;
    // Shadowing seldom lifts a signal that far, so it counts only for those that could be received.
    Channel steady = channel_;
    steady.shadowing_db = steady.fading_db = 0;
    const double radius =
        std::max(radio_reach(steady, least), radio_reach(channel_, channel_.sensitivity_dbm));
    std::vector<Neighbor> found;
    index_.search(std::ranges::lower_bound(points_, from, {}, &PointIndex::Item::position)->point,
                  square(chord_of_distance(space_, radius)), 0, found);
    std::vector<Signal> signals;
    for (const Neighbor& other : found) {
      if (other.position == from || !wanted(other.position)) continue;
      const double metres =
          distance_of_chord(space_, std::sqrt(other.squared_chord)) * channel_.metres_per_unit;
      signals.push_back({other.position, milliwatts(link_power_dbm(channel_, seed_, from,
                                                                   other.position, metres))});
    }
    std::ranges::sort(signals, {}, &Signal::position);
    return signals;
  }

 private:
  Channel channel_;
  std::uint64_t seed_;
  Space space_;
  std::vector<PointIndex::Item> points_;
  PointIndex index_;
};

class MeasuredMedium final : public Medium {
 public:
  MeasuredMedium(std::vector<Link> links, std::shared_ptr<const LinkTrace> trace)
      : links_(std::move(links)), trace_(std::move(trace)) {
    std::erase_if(links_,
                  [](const Link& link) { return link.delivery <= 0 || link.from == link.to; });
    std::ranges::sort(links_, {}, ends_of);
  }

  /// The deliveries hold the noise already.
  Levels levels() const override {
    constexpr double kNothing = 1e-18;
    return {kNothing, kNothing, kNothing, 0};
  }
  bool is_mutual() const override { return false; }

  std::vector<Signal> hearers(Index from, const std::function<bool(Index)>& wanted) const override {
    std::vector<Signal> signals;
    for (auto link = std::ranges::lower_bound(links_, from, {}, &Link::from);
         link != links_.end() && link->from == from; ++link) {
      if (!wanted(link->to)) continue;
      signals.push_back({link->to, milliwatts(trace_ ? trace_->power_dbm(from, link->to)
                                                     : LinkTrace::kUsualPowerDbm)});
    }
    return signals;
  }

  double delivery(Index from, Index to, double seconds) const override {
    if (trace_) return trace_->delivery(from, to, seconds);
    return std::ranges::lower_bound(links_, std::pair(from, to), {}, ends_of)->delivery;
  }

 private:
  static std::pair<Index, Index> ends_of(const Link& link) { return {link.from, link.to}; }

  std::vector<Link> links_;
  std::shared_ptr<const LinkTrace> trace_;
};

}  // namespace

std::unique_ptr<Medium> radio_medium(const Channel& channel, std::uint64_t seed, Space space,
                                     std::vector<PointIndex::Item> points) {
  return std::make_unique<RadioMedium>(channel, seed, space, std::move(points));
}

std::unique_ptr<Medium> measured_medium(std::vector<Link> links,
                                        std::shared_ptr<const LinkTrace> trace) {
  return std::make_unique<MeasuredMedium>(std::move(links), std::move(trace));
}

}  // namespace vantage
