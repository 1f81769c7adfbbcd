#pragma once

#include "vantage/core/learn/cross_validation.hpp"
#include "vantage/sim/acquisition/trials.hpp"

namespace vantage {

/// Sensors, and what their readings lose on the way.
struct Placement {
  Sensors sensors;
  std::function<void(Index row, Vector& readings)> lose = {};
};

/// A design's sites as the sensors of a replay of that many rows. With a network in the plan, the
/// rows are the rounds of one trial, and a site's reading counts if any of its packets arrives.
/// Collective.
Placement placement_of(const Problem& problem, const Design& design, const Prior& prior,
                       const TrialPlan& plan, Index trial, Index rows);

/// The variance of one reading at each of this rank's nodes.
Vector reading_noise(const Problem& problem);

}  // namespace vantage
