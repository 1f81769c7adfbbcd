#pragma once

#include "vantage/core/learn/learn.hpp"
#include "vantage/core/learn/spatial/spatial_model.hpp"

namespace vantage {

/// Cross-validates the spatial model. Each fold hides a fifth of the stations: the kernels are
/// fitted without them, and they are estimated from all the others as places with no history, in
/// rows that the fold's prior has not seen. `folds` are the folds in time, over the stations. None
/// if no hidden station has a reading there. Collective.
std::optional<HiddenStations> spatial_cross_validation(const Communicator& comm,
                                                       const Places& stations,
                                                       const Completed& history,
                                                       const SpatialKernels& kernels,
                                                       const std::vector<Fold>& folds);

}  // namespace vantage
