#include "vantage/sim/radio/links.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_map>

#include "vantage/core/base/random.hpp"
#include "vantage/core/graph/neighbors.hpp"

namespace vantage {

namespace {

constexpr double kShadowingDeviations = 4;
/// Links that deliver less would need over a thousand attempts for a packet.
constexpr double kMinDelivery = 1e-3;
constexpr double kFadingDeviations = 3.1;  // beyond which that is all that fading lets through
constexpr double kFlawlessDb = 7;          // over the noise, no frame is lost, to double precision

/// faded_delivery for many links, by interpolation.
class DeliveryCurve {
 public:
  /// The arguments must outlive this.
  DeliveryCurve(const Channel& channel, const Mote& mote) : channel_(channel), mote_(mote) {}

  double operator()(double power_dbm) {
    constexpr double kStepsPerDeviation = 64;
    constexpr double kMinFading = 1e-6;
    if (channel_.fading_db < kMinFading) return frame_delivery(channel_, mote_, power_dbm);
    if (power_dbm < channel_.sensitivity_dbm - kFadingDeviations * channel_.fading_db) return 0;
    const double step = channel_.fading_db / kStepsPerDeviation;
    const auto at = [&](double k) {
      const auto [entry, fresh] = known_.try_emplace(std::llround(k));
      if (fresh) entry->second = faded_delivery(channel_, mote_, k * step);
      return entry->second;
    };
    const double below = std::floor(power_dbm / step);
    return std::lerp(at(below), at(below + 1), power_dbm / step - below);
  }

 private:
  const Channel& channel_;
  const Mote& mote_;
  std::unordered_map<Index, double> known_;
};

}  // namespace

double bit_error_rate(double snr_db) {
  const double snr = std::pow(10, snr_db / 10);
  double sum = 0;
  double binomial = -16;  // (-1)^k C(16, k), from k = 1
  for (int k = 2; k <= 16; ++k) {
    binomial *= -(17.0 - k) / k;
    sum += binomial * std::exp(20 * snr * (1.0 / k - 1));
  }
  return std::clamp(sum / 30, 0.0, 0.5);
}

double mean_power_dbm(const Channel& channel, double metres) {
  return channel.tx_power_dbm - channel.reference_loss_db -
         10 * channel.path_loss_exponent * std::log10(std::max(metres, 1.0));
}

double link_power_dbm(const Channel& channel, std::uint64_t seed, Index first, Index second,
                      double metres) {
  const double mean = mean_power_dbm(channel, metres);
  if (channel.shadowing_db == 0) return mean;
  RandomStream random(seed, Purpose::shadowing, std::min(first, second), std::max(first, second));
  return mean + channel.shadowing_db * random.normal();
}

double frame_delivery(const Channel& channel, const Mote& mote, double power_dbm) {
  if (power_dbm < channel.sensitivity_dbm) return 0;
  const double snr_db = power_dbm - channel.noise_floor_dbm;
  return snr_db > kFlawlessDb ? 1
                              : std::exp(mote.frame_bits() * std::log1p(-bit_error_rate(snr_db)));
}

/// The normal tail where no frame is lost, and the midpoint rule below that.
double faded_delivery(const Channel& channel, const Mote& mote, double power_dbm) {
  constexpr int kPoints = 200;
  constexpr double kWidest = 8;    // deviations
  constexpr double kDeafDb = -12;  // over the noise, no frame arrives
  const double deviation = channel.fading_db;
  if (deviation == 0) return frame_delivery(channel, mote, power_dbm);
  const auto above = [&](double dbm) {
    return std::erfc((dbm - power_dbm) / deviation / std::numbers::sqrt2) / 2;
  };
  const double flawless = std::max(channel.sensitivity_dbm, channel.noise_floor_dbm + kFlawlessDb);
  const double low = std::max({channel.sensitivity_dbm, channel.noise_floor_dbm + kDeafDb,
                               power_dbm - kWidest * deviation});
  const double step = (std::min(flawless, power_dbm + kWidest * deviation) - low) / kPoints;
  double sum = above(flawless);
  for (int k = 0; k < kPoints && step > 0; ++k) {
    const double from = low + k * step;
    sum += (above(from) - above(from + step)) * frame_delivery(channel, mote, from + step / 2);
  }
  return std::min(sum, 1.0);
}

double radio_reach(const Channel& channel, double power_dbm) {
  const double margin = mean_power_dbm(channel, 1) + kShadowingDeviations * channel.shadowing_db +
                        kFadingDeviations * channel.fading_db - power_dbm;
  return std::pow(10, std::min(100.0, margin / (10 * channel.path_loss_exponent))) /
         channel.metres_per_unit;
}

std::vector<Link> radio_links(const Nodes& nodes, const Channel& channel, const Mote& mote,
                              std::uint64_t seed) {
  const double radius = radio_reach(channel, channel.sensitivity_dbm);
  const PointIndex index(points_with_halo(nodes, radius), nodes.space == Space::plane ? 2 : 3);
  const double reach = square(chord_of_distance(nodes.space, radius));
  DeliveryCurve delivery_at(channel, mote);
  std::vector<Link> links;
  std::vector<Neighbor> found;
  for (Index i = 0; i < nodes.owned(); ++i) {
    const auto position = static_cast<Local>(nodes.positions[i]);
    index.search(embed(nodes.space, nodes.coordinates[i]), reach, 0, found);
    for (const Neighbor& other : found) {
      const bool both_own = other.index >= 0;
      if (both_own && other.position <= position) continue;
      const double metres =
          distance_of_chord(nodes.space, std::sqrt(other.squared_chord)) * channel.metres_per_unit;
      const double delivery =
          delivery_at(link_power_dbm(channel, seed, position, other.position, metres));
      if (delivery < kMinDelivery) continue;
      links.push_back({position, static_cast<Local>(other.position), delivery});
      if (both_own) links.push_back({static_cast<Local>(other.position), position, delivery});
    }
  }
  links.shrink_to_fit();
  return links;
}

}  // namespace vantage
