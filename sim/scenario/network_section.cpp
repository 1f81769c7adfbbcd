#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/scenario/sections.hpp"

namespace vantage {

namespace {

/// A number whose default is the value that it already has.
void read_number(const Section& section, const std::string& key, const Range& range,
                 double& value) {
  value = section.get(key, fmt::format("{}", value)).number(range);
}

void parse_radio(const Field& field, NetworkSpec& spec) {
  constexpr Range kDecibels{-300, 300};
  const Section radio(field, {"tx_power_dbm", "reference_loss_db", "path_loss_exponent",
                              "shadowing_db", "noise_floor_dbm", "sensitivity_dbm",
                              "metres_per_unit", "fading_db", "cca_threshold_dbm"});
  Channel& channel = spec.channel;
  read_number(radio, "tx_power_dbm", kDecibels, channel.tx_power_dbm);
  read_number(radio, "reference_loss_db", kDecibels, channel.reference_loss_db);
  read_number(radio, "path_loss_exponent", {0, 20, true}, channel.path_loss_exponent);
  read_number(radio, "shadowing_db", {0, 100}, channel.shadowing_db);
  read_number(radio, "noise_floor_dbm", kDecibels, channel.noise_floor_dbm);
  read_number(radio, "sensitivity_dbm", kDecibels, channel.sensitivity_dbm);
  const Field scale = radio.get("metres_per_unit", "auto");
  spec.automatic_scale = scale.is_word("auto");
  if (!spec.automatic_scale) channel.metres_per_unit = scale.number(kPositive);
  read_number(radio, "fading_db", {0, 100}, channel.fading_db);
  constexpr double kBusyOverSensitivity = 10;  // the most that the standard allows
  channel.cca_threshold_dbm = channel.sensitivity_dbm + kBusyOverSensitivity;
  if (!spec.mote.contends() && !radio.find("cca_threshold_dbm")) return;
  if (const Field busy = radio.get("cca_threshold_dbm", "auto"); !busy.is_word("auto"))
    channel.cca_threshold_dbm = busy.number(kDecibels);
}

void parse_contention(const Section& section, Mote& mote) {
  constexpr double kLongestWindow = 1e9;
  constexpr double kUsualWindowShare = 0.1;
  if (mote.contends() || section.find("queue_packets"))
    mote.queue_packets =
        section.get("queue_packets", std::to_string(mote.queue_packets)).whole(1, 1'000'000);
  if (!mote.contends() && !section.find("window_seconds")) return;
  const Field window = section.get("window_seconds", "auto");
  mote.window_seconds = window.is_word("auto")
                            ? std::min(kUsualWindowShare * mote.round_seconds, kLongestWindow)
                            : window.number({0, kLongestWindow});
  if (mote.window_seconds > mote.round_seconds) {
    throw window.error(fmt::format("is {}, longer than the round: network.round_seconds is {}",
                                   mote.window_seconds, mote.round_seconds));
  }
}

}  // namespace

NetworkSpec parse_network(const Field& field, const PathResolver& paths) {
  const Section section(field, {"sinks", "links", "radio", "retries", "battery_joules",
                                "failure_rate", "payload_bytes", "round_seconds", "transmit_mw",
                                "receive_mw", "idle_mw", "mac", "window_seconds", "queue_packets",
                                "duty_cycle", "sleep_mw", "baseline_mw", "channel"});
  NetworkSpec spec;
  spec.mote.mac = static_cast<MacKind>(section.get("mac", "ideal").choice({"ideal", "csma"}));
  spec.sinks = paths.nodes(section.need("sinks"));
  if (section.one_of({"links", "radio"}) == "links") {
    spec.links = paths.input(section, "links");
  } else {
    parse_radio(section.get("radio", "{}"), spec);
  }
  Mote& mote = spec.mote;
  mote.retries = section.get("retries", std::to_string(mote.retries)).whole(0, 1000);
  mote.payload_bytes = section.get("payload_bytes", std::to_string(mote.payload_bytes))
                           .whole(1, Mote::kMaxFrameBytes - mote.mac_bytes());
  read_number(section, "battery_joules", kPositive, mote.battery_joules);
  read_number(section, "failure_rate", kShare, mote.failure_rate);
  read_number(section, "round_seconds", kPositive, mote.round_seconds);
  read_number(section, "transmit_mw", kNotNegative, mote.transmit_mw);
  read_number(section, "receive_mw", kNotNegative, mote.receive_mw);
  read_number(section, "idle_mw", kNotNegative, mote.idle_mw);
  read_number(section, "duty_cycle", kShare, mote.duty_cycle);
  read_number(section, "sleep_mw", kNotNegative, mote.sleep_mw);
  read_number(section, "baseline_mw", kNotNegative, mote.baseline_mw);
  parse_contention(section, mote);
  if (const auto channel = section.find("channel")) {
    if (!spec.links) throw channel->error("chooses among those of a trace in network.links");
    spec.trace_channel = static_cast<int>(channel->whole(0, 1000));
  }
  return spec;
}

}  // namespace vantage
