#pragma once

#include <vector>

#include "vantage/core/screen/runs.hpp"

namespace vantage {

/// A reading that is a spike, or so far from its station's level that it may be part of an event.
struct FarReading {
  Index row;
  Index column;
  bool is_high;
  bool is_spike;
};

/// Tests each reading against an envelope: the range of its neighbours' readings in that row and of
/// its station's own just before and after, all standardised. Its excess is its distance from the
/// envelope, over the envelope's width plus the station's usual width. The limits come from the
/// panel, so they are wider for a field that is rough or has heavy tails.
class SpikeTest {
 public:
  explicit SpikeTest(const Panel& panel);

  void add_far_readings(const SeriesWithNeighbours& series, const Vector& readings,
                        std::vector<FarReading>& found) const;

 private:
  /// Whether the readings around a run, and any next to it that are as wild, are ordinary.
  bool is_abrupt(const SeriesWithNeighbours& series, Index run) const;
  bool is_spike(const SeriesWithNeighbours& series, Index run, double excess) const;

  double max_excess_ = HUGE_VAL;
  double max_standardized_ = HUGE_VAL;
  double low_ = HUGE_VAL;  ///< the range that is ordinary at some station
  double high_ = -HUGE_VAL;
  bool heavy_tailed_ = false;  ///< as rain and river flows are
};

/// Keeps the spikes that are not part of an event: a row with more far readings on their side than
/// chance gives. Collective.
void keep_lone_spikes(const Communicator& comm, Index rows, std::vector<FarReading>& readings);

}  // namespace vantage
