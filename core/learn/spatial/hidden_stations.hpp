#pragma once

#include "vantage/core/data/reporting.hpp"
#include "vantage/core/learn/spatial/spatial_model.hpp"
#include "vantage/core/parallel/communicator.hpp"

#include <optional>

namespace vantage {

/// How well stations were estimated from all the others, as if they were places with no history.
struct HiddenStations {
  double rmse = 0;  ///< with all the others in service
  double coverage95 = 0;
  /// The factor on the kriging variance that makes it the squared error that was found.
  double inflation = 1;
  /// The factor on the deviations, after that, with which the intervals held 95% of the readings.
  double interval_scale = 1;
  double relative_error = 1;  ///< the standard error of the inflation, as a fraction of it
};

/// A prior over the stations, and rows that it has not seen.
struct StationFold {
  Prior prior;
  History held_out;
};

/// Cross-validates the spatial model. Each fold hides a fifth of the stations: the kernels are
/// fitted without them, and they are estimated from all the others as places with no history, in
/// rows that the fold's prior has not seen. `folds` are the folds in time, over the stations. None
/// if no hidden station has a reading there. Collective.
std::optional<HiddenStations> spatial_cross_validation(const Communicator& comm,
                                                       const Places& stations,
                                                       const Completed& history,
                                                       const std::vector<StationRecord>& records,
                                                       const SpatialKernels& kernels,
                                                       const std::vector<StationFold>& folds);

}  // namespace vantage
