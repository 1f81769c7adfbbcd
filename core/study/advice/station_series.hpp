#pragma once

#include "vantage/core/model/model.hpp"
#include "vantage/core/study/scoring/replay.hpp"

namespace vantage {

/// Gives the foremost cases the last rows of the replay, or else of the history, beside their
/// estimates from each case's sites. Collective.
void add_station_series(const ProblemBuilder& builder, const Model& model, const Replay* replay,
                        Study& study);

}  // namespace vantage
