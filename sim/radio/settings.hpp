#pragma once

#include "vantage/core/base/types.hpp"

// docs/network.md gives the source of each default.

namespace vantage {

/// Log-distance path loss, with shadowing for each pair of motes and fading for each frame.
struct Channel {
  double tx_power_dbm = 0;
  double reference_loss_db = 55;  ///< at 1 m
  double path_loss_exponent = 2.4;
  double shadowing_db = 4;
  double noise_floor_dbm = -100;
  double sensitivity_dbm = -95;
  double metres_per_unit = 1;
  double fading_db = 0;
  double cca_threshold_dbm = -85;  ///< at which the channel is busy
};

/// The times of IEEE 802.15.4 at 2.4 GHz, in symbols.
namespace symbols {
constexpr double kSeconds = 16e-6;
constexpr Index kPerByte = 2;
constexpr Index kBackoff = 20;
constexpr Index kAssessment = 8;
constexpr Index kTurnaround = 12;
constexpr Index kAcknowledgement = 11 * kPerByte;
constexpr Index kAcknowledgementWait = 54;
constexpr Index kShortSpacing = 12;
constexpr Index kLongSpacing = 40;
}  // namespace symbols

/// How motes share the channel.
enum class MacKind { ideal, csma };

/// An IEEE 802.15.4 node.
struct Mote {
  static constexpr Index kMaxFrameBytes = 127;

  Index payload_bytes = 16;
  Index retries = 3;
  double transmit_mw = 57.42;
  double receive_mw = 62;
  double idle_mw = 1.4;
  double round_seconds = 1;
  double battery_joules = 18720;
  double failure_rate = 0;  ///< per node and round
  double duty_cycle = 1;    ///< the fraction of a round at idle_mw; the rest is at sleep_mw
  double sleep_mw = 0;
  double baseline_mw = 0;
  MacKind mac = MacKind::ideal;
  double window_seconds = 0;
  Index queue_packets = 16;

  bool contends() const { return mac == MacKind::csma; }
  /// The shortest that the standard allows, or with both short addresses if it is acknowledged.
  Index mac_bytes() const { return contends() ? 11 : 9; }
  /// With the 6 bytes of the physical layer.
  double frame_bits() const { return 8 * static_cast<double>(6 + mac_bytes() + payload_bytes); }
  double frame_seconds() const { return frame_bits() / 250e3; }
  double transmit_joules() const { return transmit_mw * 1e-3 * frame_seconds(); }
  double receive_joules() const { return receive_mw * 1e-3 * frame_seconds(); }
  double listening_joules(Index length) const {
    return receive_mw * 1e-3 * symbols::kSeconds * static_cast<double>(length);
  }
  /// To turn round and send one.
  double acknowledgement_joules() const {
    return listening_joules(symbols::kTurnaround) +
           transmit_mw * 1e-3 * symbols::kSeconds * symbols::kAcknowledgement;
  }
  /// What one attempt on a quiet channel costs its sender, and its receiver.
  double sender_joules() const {
    using namespace symbols;
    return transmit_joules() +
           (contends() ? listening_joules(kAssessment + 2 * kTurnaround + kAcknowledgement) : 0);
  }
  double receiver_joules() const {
    return receive_joules() + (contends() ? acknowledgement_joules() : 0);
  }
  /// What a round costs with no traffic.
  double idle_joules() const {
    return (baseline_mw + duty_cycle * idle_mw + (1 - duty_cycle) * sleep_mw) * 1e-3 *
           round_seconds;
  }
};

}  // namespace vantage
