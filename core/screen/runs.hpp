#pragma once

#include <vector>

#include "vantage/core/screen/panel.hpp"

namespace vantage {

/// Successive readings of one value. Gaps do not end a run.
struct ValueRun {
  double value;
  Index first;  ///< rows
  Index last;
  Index length;  ///< readings
  /// The value is a floor or a ceiling that the station really reaches, as no rain is.
  bool at_limit = false;
};

/// One station's readings, beside those of its neighbours.
struct SeriesWithNeighbours {
  /// None if the station has no profile.
  static std::optional<SeriesWithNeighbours> of(const Panel& panel, Index column,
                                                const Vector& readings);

  Index column;
  StationProfile profile;
  Surroundings around;
  std::vector<ValueRun> runs;
};

/// The runs that the station's other runs, and the other stations at that time, make implausible.
std::vector<ValueRun> stuck_runs(const Panel& panel, const SeriesWithNeighbours& series);

/// The same for a station that has no profile, since it never changes: all its readings, or none.
std::vector<ValueRun> stuck_throughout(const Panel& panel, Index column, const Vector& readings);

}  // namespace vantage
