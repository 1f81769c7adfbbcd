#pragma once

#include "vantage/core/learn/cross_correlation.hpp"
#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

/// The noise variance of every reading, or nothing if each node has its own.
using NoiseLevel = std::optional<double>;

/// What a design needs to know of one variable.
struct VariablePrior {
  const Prior& prior;
  const Vector& dropout_variance;  ///< as in Learned; empty if nothing was learned
  double weight;                   ///< see FittedModel::weights
};
using VariablePriors = std::vector<VariablePrior>;

/// The priors of a study, with where they came from.
struct FittedModel {
  /// One for each of the inputs' variables. If the prior is stated, that is all that it has. There
  /// are none if the scenario has no prior.
  std::vector<Learned> variables;
  /// What each variable's squared error is multiplied by in the figures for all of them: its share
  /// over its mean variance at a node. For a single one it is 1.
  std::vector<double> weights;
  LearnedCorrelation correlation;
  std::optional<Basis> basis;
  /// The stated kernel, if the prior only approximates it. Designs are then scored on
  /// kriging_prior.
  std::optional<Variogram> kernel;
  std::optional<double> energy;          ///< E‖f‖²; none for a flat prior or an unknown mean
  std::vector<NoiseLevel> noise_levels;  ///< to sweep

  bool has_prior() const { return !variables.empty(); }
  /// The first variable's, of which the discs and the report's patterns are.
  const Prior& prior() const { return variables.front().prior; }
  bool has_folds() const;
  /// Those of a fold, or of the whole history.
  VariablePriors priors(std::optional<Index> fold = {}) const;
};

/// Collective.
Basis solve_band(const Scenario& scenario, const Inputs& inputs, Log& log);

/// There is a basis if the inputs have a band. Collective.
FittedModel fit_model(const Scenario& scenario, const Inputs& inputs, std::optional<Basis> basis,
                      Log& log);

/// All that fit_model takes from a scenario beside its graph and its noise, as a text that is the
/// same if they are.
std::string prior_settings(const Scenario& scenario, const Inputs& inputs);

std::vector<NoiseLevel> noise_levels(const Scenario& scenario, const Inputs& inputs,
                                     const FittedModel& model);

/// The noise variance at each of this rank's nodes.
Vector node_noise(const Inputs& inputs, NoiseLevel level);

}  // namespace vantage
