#pragma once

#include "vantage/core/model/model.hpp"
#include "vantage/core/study/cases/options.hpp"
#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

/// A scenario's model, with where it came from.
struct FittedModel {
  Model model;  ///< it has no variables if the scenario has no prior
  std::optional<Basis> basis = {};
  std::optional<double> energy = {};  ///< E‖f‖²; none for a flat prior or an unknown mean
  std::vector<NoiseLevel> noise_levels = {};  ///< to sweep; the model has the first
  std::optional<Truth> truth = {};

  bool has_prior() const { return !model.variables.empty(); }
  /// The first variable's, of which the discs and the report's patterns are.
  const Prior& prior() const { return model.variables.front().prior; }
};

/// Collective.
Basis solve_band(const Scenario& scenario, const Inputs& inputs, const std::vector<Index>& band,
                 Log& log);

/// `solved` is of the inputs' solved band, if that is not empty. Collective.
FittedModel fit_model(const Scenario& scenario, const Inputs& inputs,
                      const std::optional<Basis>& solved, Log& log);

/// All that fit_model takes from a scenario beside its graph and its noise, as a text that is the
/// same if they are.
std::string prior_fingerprint(const Scenario& scenario, const Inputs& inputs);

/// Gives the model the scenario's noise levels.
void set_noise(const Scenario& scenario, const Inputs& inputs, FittedModel& fitted);

}  // namespace vantage
