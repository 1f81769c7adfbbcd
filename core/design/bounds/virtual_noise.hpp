#pragma once

#include "vantage/core/design/bounds/relaxation.hpp"

namespace vantage {

/// The multiplications that virtual_noise_bound would take at an effort, or none if it does not
/// suit: it is for criterion A with fewer sites than directions, and its steps cost the cube of the
/// candidates. Collective.
std::optional<double> virtual_noise_work(const Problem& problem, double effort);

struct VirtualNoiseBound {
  double bound = -kInfinity;
  Vector shares = {};  ///< for each candidate, how much the relaxed design has of it, from 0 to 1
};

/// A lower bound on the error that stays tight with few sites and little noise; GainMajorant has
/// the inequalities. It seeks a saddle point, each step of which is a proof, and stops early at
/// `enough`. The problem is whole on this rank, and may have layers.
VirtualNoiseBound virtual_noise_bound(const Problem& problem, double effort,
                                      double enough = kInfinity);

}  // namespace vantage
