#include "vantage/sim/study/fitted_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/scenario/sweep.hpp"
#include "vantage/sim/study/forecast.hpp"
#include "vantage/sim/study/priors.hpp"

namespace vantage {

namespace {

Learned stated(Prior prior, const Scenario& scenario, const Inputs& inputs) {
  if (const auto& persistence = scenario.signal.persistence)
    prior.dynamics = constant_persistence(prior.width(), *persistence);
  prior.limits = inputs.variables.front().limits;
  return {std::move(prior), {}, {}};
}

std::vector<double> error_weights(const Inputs& inputs, const std::vector<Learned>& variables) {
  if (variables.size() == 1) return {1};
  std::vector<double> weights;
  for (const Learned& variable : variables) {
    const double variance =
        variable.prior.variance.sum() + inputs.comm().sum(variable.prior.residual.sum());
    weights.push_back(inputs.variables[weights.size()].share *
                      static_cast<double>(inputs.nodes().total()) / variance);
  }
  return weights;
}

}  // namespace

Basis solve_band(const Scenario& scenario, const Inputs& inputs, Log& log) {
  log.progress().begin(fmt::format("eigenvectors of {} nodes and {} edges", inputs.nodes().total(),
                                   inputs.graph.edges),
                       Forecast(scenario, inputs).eigenvectors());
  // The coarse levels come before the first step, and then the residual falls about geometrically.
  constexpr double kBeforeSteps = 0.3;
  double first = 0;
  return band_basis(inputs.graph, inputs.components, scenario.graph.laplacian, inputs.band,
                    [&](int, double residual) {
                      first = std::max({first, residual, 2 * kResidualLimit});
                      const double fallen = std::log(first / std::max(residual, kResidualLimit)) /
                                            std::log(first / kResidualLimit);
                      log.progress().advance(std::lerp(kBeforeSteps, 0.95, fallen));
                    });
}

FittedModel fit_model(const Scenario& scenario, const Inputs& inputs, std::optional<Basis> basis,
                      Log& log) {
  if (basis && basis->cuts_repeated) {
    log.warn(
        "signal.band cuts a repeated eigenvalue, so which of its eigenvectors are in the band is a "
        "convention; widen or narrow the band");
  }
  FittedModel model;
  if (!scenario.signal.has_prior()) {
    model.noise_levels = noise_levels(scenario, inputs, model);
    return model;
  }
  std::vector<LearnedField> fields;
  if (inputs.has_history()) {
    for (const Variable& variable : inputs.variables)
      model.variables.push_back(learned_prior(scenario, inputs, variable, basis, log));
    for (const Variable& variable : inputs.variables)
      fields.push_back({model.variables[fields.size()], variable.history.value().history});
  } else if (const auto& kernel = scenario.signal.kernel) {
    VariogramPrior made = kernel_prior(*kernel, inputs, log);
    model.variables.push_back(stated(std::move(made.prior), scenario, inputs));
    if (!made.exact) model.kernel = kernel;
  } else if (scenario.signal.covariance) {
    model.variables.push_back(stated(matrix_prior(scenario, inputs, log), scenario, inputs));
  } else {
    model.variables.push_back(
        stated(band_prior(scenario.signal, inputs, basis.value()), scenario, inputs));
  }
  model.correlation = learn_cross_correlation(inputs.nodes(), fields, inputs.typical_sites);
  model.weights = error_weights(inputs, model.variables);
  model.basis = std::move(basis);
  if (!model.prior().is_flat() && (!scenario.signal.kernel || scenario.signal.kernel->mean)) {
    double energy = 0;
    for (const VariablePrior& variable : model.priors())
      energy += variable.weight * expected_energy(inputs.comm(), variable.prior);
    model.energy = energy;
  }
  model.noise_levels = noise_levels(scenario, inputs, model);
  return model;
}

std::vector<NoiseLevel> noise_levels(const Scenario& scenario, const Inputs& inputs,
                                     const FittedModel& model) {
  const NoiseSpec& spec = scenario.noise;
  constexpr double kAutomaticShare = 0.01;  // of the mean variance at a node
  if (!spec.column.empty()) return {std::nullopt};
  if (!spec.variances.empty()) return {spec.variances.begin(), spec.variances.end()};
  // A history, a variogram or a covariance already holds its sensors' noise.
  if (scenario.signal.has_residuals()) return {0.0};
  if (!model.has_prior() || model.prior().is_flat()) return {1.0};
  return {kAutomaticShare * model.prior().variance.sum() /
          static_cast<double>(inputs.nodes().total())};
}

std::string prior_settings(const Scenario& scenario, const Inputs& inputs) {
  std::string text =
      settings_text(scenario, {"signal", "simulation.replay"}) + std::to_string(inputs.band.size());
  if (scenario.signal.covariance) text += settings_text(scenario, {"design.criterion"});
  if (!inputs.has_history()) return text;
  return text + fmt::format(" {} {} {} {}", inputs.typical_sites, inputs.most_sites, inputs.grows,
                            scenario.design.keeps_stopped);
}

bool FittedModel::has_folds() const {
  return std::ranges::none_of(variables,
                              [](const Learned& variable) { return variable.folds.empty(); });
}

VariablePriors FittedModel::priors(std::optional<Index> fold) const {
  VariablePriors all;
  for (const Learned& variable : variables) {
    all.push_back({fold ? variable.folds[*fold].prior : variable.prior,
                   fold ? variable.folds[*fold].dropout_variance : variable.dropout_variance,
                   weights[all.size()]});
  }
  return all;
}

Vector node_noise(const Inputs& inputs, NoiseLevel level) {
  const Index owned = inputs.nodes().owned();
  return level ? Vector::Constant(owned, *level)
               : Vector(Vector::Map(inputs.attributes.noise.data(), owned));
}

}  // namespace vantage
