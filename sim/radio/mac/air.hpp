#pragma once

#include "vantage/sim/radio/medium.hpp"

namespace vantage {

/// Nanoseconds since a round's start.
using Tick = std::int64_t;
constexpr Tick kTicksPerSymbol = 16'000;

/// The physical layer: the frames that are on the air, and what each radio makes of them. A free
/// receiver locks on the first frame that it can hear. Other frames add to the noise, and the bit
/// error curve is applied to each stretch of constant interference.
class Air {
 public:
  /// Radios are numbered as they are first asked for. The medium must outlive this.
  Air(const Medium& medium, Index motes);

  Local radio_at(Index position) {
    return places_[position] >= 0 ? places_[position] : add_radio(position);
  }
  Index position_of(Local radio) const { return senders_[radio].position; }
  Index radios() const { return count_of(ears_); }

  /// Silences everything.
  void clear();
  /// Whether a radio is receiving a frame, or hears enough energy.
  bool is_busy(Local radio) const {
    return ears_[radio].locked >= 0 || ears_[radio].power >= levels_.busy;
  }
  /// The radio starts no reception before then. It must not be receiving.
  void deafen(Local radio, Tick until) { ears_[radio].deaf_until = until; }
  /// Whether the radio decodes any acknowledgement, besides the frames that are addressed to it.
  void await(Local radio, bool awaits) { ears_[radio].awaits = awaits; }

  /// `key` decides the frame's fading.
  void begin(Local sender, Local addressee, bool acknowledges, Tick now, std::uint64_t key);

  /// The chance that a radio has a frame without a wrong bit, and would have on a quiet channel.
  struct Reception {
    Local radio;
    double chance;
    double quiet_chance;
  };
  /// Ends a frame. The addressee's reception comes first, if it is within reach at all, and then
  /// those of the others that have decoded it. They last until the next call.
  std::span<const Reception> end(Local sender, Tick now);

 private:
  struct Ear {
    double power = 0;  ///< of all frames on the air
    Tick deaf_until = 0;
    Local locked = -1;  ///< the sender of the frame that it is receiving
    bool decodes = false;
    bool awaits = false;
    // These are of a frame that it decodes.
    double signal = 0;
    Tick since = 0;
    double log_chance = 0;
  };
  struct Hearer {
    Local radio;
    double mean;
    double power;  ///< of the present frame
  };
  struct Sender {
    Index position = 0;
    bool stale = true;  ///< radios have been added that may hear it
    std::vector<Hearer> hearers = {};
    Local addressee = -1;
    Tick began = 0;
  };

  Local add_radio(Index position);
  void find_hearers(Sender& sender);
  double log_chance(double ratio, Tick length);
  void close_stretch(Ear& ear, Tick now);

  const Medium& medium_;
  Medium::Levels levels_;
  std::vector<double> gains_;        ///< of fading, all equally likely
  std::vector<double> log_chances_;  ///< of a right bit, by the signal's ratio; 1 until known
  std::vector<Local> places_;
  std::vector<Ear> ears_;
  std::vector<Sender> senders_;
  bool has_sent_ = false;
  std::vector<Reception> receptions_;
};

}  // namespace vantage
