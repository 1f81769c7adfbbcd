#pragma once

#include "vantage/core/parallel/communicator.hpp"
#include "vantage/sim/input/text/json.hpp"

namespace vantage {

/// What lies under a map of some longitudes and latitudes.
///
/// `cut` is a longitude far from all of them, and the map's own run from there for 360 degrees, so
/// that a network across the date line stays in one piece. `outlines` is null for an area too small
/// for them. Otherwise it has the `land`, whose lakes are holes, and the borders of `countries` and
/// `provinces`. Each is a list of lines, and a line has x and y in turn, each less the one before,
/// in units of `step` degrees. Collective; the result is on the first rank.
Json map_background(const Communicator& comm, const std::vector<std::array<double, 2>>& places);

}  // namespace vantage
