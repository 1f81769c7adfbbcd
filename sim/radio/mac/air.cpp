#include "vantage/sim/radio/mac/air.hpp"

#include <boost/math/distributions/normal.hpp>

#include <algorithm>
#include <cmath>

#include "vantage/core/base/random.hpp"

namespace vantage {

namespace {

/// No receiver synchronises below -5 dB, where one bit in thirteen is wrong.
constexpr double kMinRatio = 0.31622776601683794;
/// Above this ratio no bit is wrong.
constexpr double kFlawlessRatio = 5;
constexpr double kStepsPerRatio = 400;
constexpr double kTicksPerBit = kTicksPerSymbol / 4.0;
constexpr Index kGains = 8192;

/// The log of the chance that a bit is right, at a step of the signal's ratio. Each is worked out
/// when it is first met, as few networks meet many.
double log_chance_at(std::vector<double>& known, std::size_t step) {
  double& value = known[step];
  if (value > 0)
    value =
        std::log1p(-bit_error_rate(10 * std::log10(static_cast<double>(step) / kStepsPerRatio)));
  return value;
}

}  // namespace

Air::Air(const Medium& medium, Index motes)
    : medium_(medium),
      levels_(medium.levels()),
      log_chances_(static_cast<std::size_t>(kFlawlessRatio * kStepsPerRatio) + 1, 1),
      places_(motes, -1) {
  for (Index k = 0; k < kGains && levels_.fading_db > 0; ++k) {
    const double fraction = (static_cast<double>(k) + 0.5) / kGains;
    gains_.push_back(
        std::pow(10, quantile(boost::math::normal(0, levels_.fading_db), fraction) / 10));
  }
}

Local Air::add_radio(Index position) {
  if (has_sent_ && medium_.is_mutual()) {
    for (const auto& other : medium_.hearers(position, [&](Index at) { return places_[at] >= 0; }))
      senders_[places_[other.position]].stale = true;
  } else if (has_sent_) {
    for (Sender& sender : senders_) sender.stale = true;
  }
  ears_.emplace_back();
  senders_.push_back({position});
  return places_[position] = static_cast<Local>(ears_.size() - 1);
}

void Air::find_hearers(Sender& sender) {
  sender.hearers.clear();
  for (const auto& [position, power] :
       medium_.hearers(sender.position, [&](Index at) { return places_[at] >= 0; }))
    sender.hearers.push_back({places_[position], power, power});
  sender.stale = false;
  has_sent_ = true;
}

void Air::clear() { std::ranges::fill(ears_, Ear()); }

double Air::log_chance(double ratio, Tick length) {
  if (!(ratio < kFlawlessRatio)) return 0;
  const double place = ratio * kStepsPerRatio;
  const auto below = static_cast<std::size_t>(place);
  const double past = place - static_cast<double>(below);
  const double low = log_chance_at(log_chances_, below);
  return static_cast<double>(length) / kTicksPerBit *
         (low + past * (log_chance_at(log_chances_, below + 1) - low));
}

void Air::close_stretch(Ear& ear, Tick now) {
  const double interference = std::max(0.0, ear.power - ear.signal);
  ear.log_chance +=
      log_chance(ear.signal / (interference + levels_.noise), now - std::exchange(ear.since, now));
}

void Air::begin(Local sender, Local addressee, bool acknowledges, Tick now, std::uint64_t key) {
  Sender& own = senders_[sender];
  if (own.stale) find_hearers(own);
  own.addressee = addressee;
  own.began = now;
  if (!gains_.empty()) {
    for (Hearer& hearer : own.hearers)
      hearer.power = hearer.mean * gains_[scramble(key + position_of(hearer.radio)) % kGains];
  }
  const auto [noise, sensitivity, busy, fading] = levels_;
  for (const auto& [radio, mean, power] : own.hearers) {
    Ear& ear = ears_[radio];
    if (ear.locked >= 0) {
      if (ear.decodes) close_stretch(ear, now);
    } else if (power >= sensitivity && now >= ear.deaf_until &&
               power > kMinRatio * (ear.power + noise)) {
      ear.locked = sender;
      ear.decodes = radio == addressee || (acknowledges && ear.awaits);
      ear.signal = power;
      ear.since = now;
      ear.log_chance = 0;
    }
    ear.power += power;
  }
}

std::span<const Air::Reception> Air::end(Local sender, Tick now) {
  const Sender& own = senders_[sender];
  receptions_.clear();
  for (const auto& [radio, mean, power] : own.hearers) {
    Ear& ear = ears_[radio];
    if (ear.decodes) close_stretch(ear, now);
    ear.power -= power;
    const bool received = ear.locked == sender;
    const bool decoded = received && ear.decodes;
    if (received) {
      ear.locked = -1;
      ear.decodes = false;
    }
    if (radio == own.addressee) {
      const bool audible = power >= levels_.sensitivity && power > kMinRatio * levels_.noise;
      receptions_.insert(
          receptions_.begin(),
          {radio, decoded ? std::exp(ear.log_chance) : 0,
           audible ? std::exp(log_chance(power / levels_.noise, now - own.began)) : 0});
    } else if (decoded) {
      receptions_.push_back({radio, std::exp(ear.log_chance), 1});
    }
  }
  return receptions_;
}

}  // namespace vantage
