#pragma once

#include <map>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// Measured deliveries that vary in time, of directed links between positions.
class LinkTrace {
 public:
  /// Of a link whose power was not measured.
  static constexpr double kUsualPowerDbm = -80;
  static constexpr int kEveryChannel = -1;

  struct Measurement {
    double seconds;  ///< since the trace's start
    Index from;
    Index to;
    int channel;
    double delivery;
    double power_dbm;  ///< NaN if it is not known
  };

  /// On each channel a measurement holds until the next, and the first also before it. A link's
  /// delivery is the mean over the channels that any link was measured on, with 0 for those that it
  /// never was. The trace lasts that many seconds, and then repeats.
  LinkTrace(std::vector<Measurement> measurements, double seconds);

  double seconds() const { return seconds_; }
  Index channels() const { return channels_; }
  /// These two are for a link that was measured.
  double delivery(Index from, Index to, double seconds) const;
  double power_dbm(Index from, Index to) const { return links_.at({from, to}).power_dbm; }

  struct Series {
    std::vector<double> times;  ///< at which it changes; the first is 0
    std::vector<double> deliveries;
    double mean_delivery = 0;
    double power_dbm = kUsualPowerDbm;
  };
  const std::map<std::pair<Index, Index>, Series>& links() const { return links_; }

 private:
  double seconds_;
  Index channels_ = 1;
  std::map<std::pair<Index, Index>, Series> links_;
};

}  // namespace vantage
