#pragma once

#include <optional>
#include <span>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

// Directions are in degrees.

/// The direction of the sum of their unit vectors.
double mean_direction(std::span<const double> directions);

/// Adds whole turns, so that each row's directions lie within half a turn of their mean, and that
/// mean within half a turn of `centre`, or else of the mean of all. Differences between stations
/// are then angles, so the rows can be modelled as any others. Each rank has some columns.
/// Collective.
void unwrap_directions(const Communicator& comm, RowMatrix& directions,
                       std::optional<double> centre = {});

}  // namespace vantage
