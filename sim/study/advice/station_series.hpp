#pragma once

#include "vantage/sim/study/results.hpp"

namespace vantage {

constexpr Index kMinSeriesRows = 12;

/// The last rows of the replay, or else of the history, rebuilt from a design's sites: as many as
/// give about that many `cells`, at fewer stations if need be. `shown` are among this rank's nodes.
/// None without readings, or if every station is a site. Collective.
std::optional<StationSeries> station_series(const Inputs& inputs, const FittedModel& model,
                                            const CaseResult& result,
                                            const std::vector<Index>& shown, Index cells);

}  // namespace vantage
