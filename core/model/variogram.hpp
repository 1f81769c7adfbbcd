#pragma once

#include <optional>

#include "vantage/core/graph/nodes.hpp"
#include "vantage/core/model/kernel.hpp"
#include "vantage/core/model/prior.hpp"

namespace vantage {

/// A stationary covariance in real units, with the parameters of gstat's vgm: `variance` times a
/// kernel's correlation, and a nugget that each node has to itself.
struct Variogram : Kernel {
  double variance = 1;  ///< the partial sill
  double nugget = 0;
  /// The field's mean, for simple kriging. Without one the kriging is ordinary.
  std::optional<double> mean = 0;

  double sill() const { return variance + nugget; }
};

/// The prior at some points, of low rank, in which every covariance with one of the landmarks is
/// exact, and so is every variance. Readings at landmarks thus give the estimates and deviations of
/// dense kriging. Each rank gives its own points and all the landmarks. Collective.
Prior kriging_prior(const Communicator& comm, const Variogram& variogram, Space space,
                    const std::vector<Point>& points, const std::vector<Point>& landmarks);

/// A prior with the limits of another, and with its persistence, which is the same for every
/// coefficient.
Prior with_settings_of(const Prior& other, Prior prior);

/// A prior for placing sensors at any of the nodes.
struct VariogramPrior {
  Prior prior;
  bool exact;  ///< every node is a landmark, and the mean is known
  /// The fraction of the variance beside the nugget that the factor holds.
  double captured;
};
/// Collective.
VariogramPrior variogram_prior(const Nodes& nodes, const Variogram& variogram);

}  // namespace vantage
