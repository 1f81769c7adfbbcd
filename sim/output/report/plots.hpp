#pragma once

#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/setup/inputs.hpp"
#include "vantage/sim/study/results.hpp"

// The data of the report's figures. Those that take inputs or totals are collective.

namespace vantage {

/// A value to as many digits as a picture needs, so that it prints short.
Json brief(double value, int digits = 4);
/// Ids are cut short, so that no input can swell the page.
std::string brief_id(const std::string& id);

/// The discs of the nodes with the largest design weights, beside those of V Vᵀ or V Σ Vᵀ.
Json disc_plot(const Inputs& inputs, const CoherenceDiscs& coherence, const CaseResult& result);
/// The discs of a stretch of neighbouring nodes, before and after their alignment.
Json alignment_plot(const Inputs& inputs, const AlignedDiscs& discs);

/// The rows and the stations of a series, with each variable's readings. A station's values are its
/// level plus whole counts of its step.
Json readings_plot(const StationSeries& series, const std::vector<std::string>& times);
/// Each variable's estimates and deviations, likewise.
Json estimates_plot(const StationSeries& series);

/// For each of the shown positions, the next of them on its way to a sink, and its delivery.
Json tree_map(const Network& network, const std::vector<Index>& shown);
/// Their load, energy and deaths.
Json mote_maps(const Network& network, const RadioTotals& totals, const std::vector<Index>& shown);

}  // namespace vantage
