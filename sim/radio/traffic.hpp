#pragma once

#include <map>
#include <optional>
#include <string_view>

#include "vantage/core/parallel/layout.hpp"

// What a network's radios did.

namespace vantage {

/// Why a reading did not arrive.
enum class Loss {
  dead,          ///< its own mote was
  no_route,      ///< to a sink
  link,          ///< the last attempt on a hop would have failed on a quiet channel too
  collision,     ///< it met other frames, or a receiver that was busy
  channel_busy,  ///< every assessment of an attempt found it so
  queue,         ///< that was full
  late,          ///< the round ended first
};
constexpr std::array<std::string_view, 7> kLossNames{
    "dead", "no_route", "link", "collision", "channel_busy", "queue", "late"};

/// A mote's part in the traffic.
struct MoteUse {
  double load = 0;    ///< the readings that it took or received
  double passed = 0;  ///< those that its next hop received; all of them, for a sink
  double attempts = 0;
  double joules = 0;  ///< for sending and receiving

  void add(const MoteUse& other, double times = 1);
};

/// Sums over trials, for one mote.
struct MoteTally {
  MoteUse use = {};
  // These are of the `trials` in which it did anything but idle.
  double trials = 0;
  double idle_joules = 0;
  double deaths = 0;
  double deaths_by_battery = 0;
  double death_rounds = 0;  ///< the first in which it was dead, from 1

  void add(const MoteTally& other, double times = 1);
};

/// The times that readings took, in bins that are under 1% wide.
class Latencies {
 public:
  void add(double seconds);
  /// Collective.
  void sum_over(const Communicator& comm);
  /// None if nothing was added.
  std::optional<double> mean() const;
  std::optional<double> quantile(double fraction) const;

 private:
  std::vector<double> counts_;
  std::vector<double> sums_;
};

/// Sums over trials and their rounds.
struct RadioTotals {
  double trials = 0;
  double rounds = 0;
  double sent = 0;
  double delivered = 0;
  double hops = 0;  ///< of the delivered packets
  double attempts = 0;
  double radio_joules = 0;  ///< for sending and receiving
  double idle_joules = 0;
  double deaths = 0;
  double deaths_by_battery = 0;
  double trials_with_death = 0;
  double first_deaths = 0;  ///< the first round, from 1, in which a node was dead
  double unrepaired = 0;    ///< readings with no route within a subnetwork that is not whole
  std::array<double, kLossNames.size()> lost{};
  Latencies latencies;
  std::map<Index, MoteTally> motes;  ///< by position, for those that did anything but idle
  MoteTally usual;                   ///< one trial of a mote that only idles

  double& lost_to(Loss cause) { return lost[static_cast<std::size_t>(cause)]; }
  /// Over all trials, for a mote that is no sink.
  MoteTally tally_of(Index position) const;
  /// Adds up the ranks' totals. Each keeps the motes of its own positions. Collective.
  void sum_over(const Layout& positions);
};

}  // namespace vantage
