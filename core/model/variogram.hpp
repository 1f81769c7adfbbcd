#pragma once

#include <optional>

#include "vantage/core/graph/nodes.hpp"
#include "vantage/core/model/prior.hpp"

namespace vantage {

/// A stationary covariance in real units, with the parameters of gstat's vgm. At distance h, with
/// r = h / range, it is `variance` times
///   exponential  exp(-r)                      gaussian  exp(-r²)
///   spherical    1 - 3r/2 + r³/2 up to r = 1  matern    2^(1-κ) r^κ K_κ(r) / Γ(κ)
/// and each node has the nugget to itself.
struct Variogram {
  enum class Kind { exponential, matern, gaussian, spherical };
  static constexpr std::array kKinds{"exponential", "matern", "gaussian", "spherical"};
  /// Beyond these the Bessel function overflows, or the field is white noise.
  static constexpr double kMinSmoothness = 0.01;
  static constexpr double kMaxSmoothness = 30;

  Kind kind = Kind::exponential;
  double range = 1;
  double variance = 1;  ///< the partial sill
  double nugget = 0;
  double smoothness = 0.5;  ///< κ
  /// The field's mean, for simple kriging. Without one the kriging is ordinary.
  std::optional<double> mean = 0;

  double correlation(double distance) const;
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
  /// The share of the variance beside the nugget that the factor holds.
  double captured;
};
/// Collective.
VariogramPrior variogram_prior(const Nodes& nodes, const Variogram& variogram);

}  // namespace vantage
