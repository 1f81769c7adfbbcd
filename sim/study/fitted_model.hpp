#pragma once

#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

/// The noise variance of every reading, or nothing if each node has its own.
using NoiseLevel = std::optional<double>;

/// The prior of a study, with where it came from.
struct FittedModel {
  Prior prior;
  std::optional<Basis> basis;
  std::optional<Hyperparameters> hyperparameters;  ///< if it was learned
  std::vector<Fold> folds;
  Vector dropout_variance;  ///< as in Learned; empty if nothing was learned
  std::optional<HiddenStations> hidden_stations;
  /// The stated kernel, if the prior only approximates it. Designs are then scored on
  /// kriging_prior.
  std::optional<Variogram> kernel;
  std::optional<double> energy;          ///< E‖f‖²; none for a flat prior
  std::vector<NoiseLevel> noise_levels;  ///< to sweep
};

/// Collective.
Basis solve_band(const Scenario& scenario, const Inputs& inputs, Log& log);

/// There is a basis if the inputs have a band. Collective.
FittedModel fit_model(const Scenario& scenario, const Inputs& inputs, std::optional<Basis> basis,
                      Log& log);

/// The noise variance at each of this rank's nodes.
Vector node_noise(const Inputs& inputs, NoiseLevel level);

}  // namespace vantage
