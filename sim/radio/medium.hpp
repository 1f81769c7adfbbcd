#pragma once

#include <functional>
#include <memory>

#include "vantage/core/graph/point_index.hpp"
#include "vantage/sim/input/links/trace.hpp"
#include "vantage/sim/radio/links.hpp"

namespace vantage {

/// Who hears whom, and how well, among some motes. Powers are in mW.
class Medium {
 public:
  struct Levels {
    double noise;
    double sensitivity;
    double busy;
    double fading_db;
  };
  struct Signal {
    Index position;
    double power;  ///< before fading
  };

  virtual ~Medium() = default;
  virtual Levels levels() const = 0;
  /// Whether each mote is heard by those that it hears.
  virtual bool is_mutual() const = 0;
  /// The `wanted` motes at which one's frames matter, in the order of position.
  virtual std::vector<Signal> hearers(Index from,
                                      const std::function<bool(Index)>& wanted) const = 0;
  /// The chance that a frame survives whatever its power, the noise and the interference do not
  /// explain.
  virtual double delivery(Index from, Index to, double seconds) const = 0;
};

/// `points` are the motes', embedded, in the order of position.
std::unique_ptr<Medium> radio_medium(const Channel& channel, std::uint64_t seed, Space space,
                                     std::vector<PointIndex::Item> points);

/// A mote hears those that have a link to it: at the trace's mean power if there is one, and
/// otherwise all alike.
std::unique_ptr<Medium> measured_medium(std::vector<Link> links,
                                        std::shared_ptr<const LinkTrace> trace);

}  // namespace vantage
