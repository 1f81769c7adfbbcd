#include "vantage/sim/study/fitted_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/evaluate/evaluator.hpp"
#include "vantage/core/learn/learn.hpp"
#include "vantage/core/learn/stations.hpp"
#include "vantage/sim/settings/sweep.hpp"
#include "vantage/sim/study/forecast.hpp"
#include "vantage/sim/study/priors.hpp"

namespace vantage {

namespace {

/// Collective.
Prior stated_prior(const Scenario& scenario, const Inputs& inputs,
                   const std::optional<Basis>& basis, Log& log) {
  const SignalSpec& signal = scenario.signal;
  Prior prior = signal.kernel       ? kernel_prior(*signal.kernel, inputs, log)
                : signal.covariance ? matrix_prior(scenario, inputs, log)
                                    : band_prior(signal, inputs, basis.value());
  if (signal.persistence) prior.dynamics = constant_persistence(prior.width(), *signal.persistence);
  return prior;
}

std::vector<NoiseLevel> noise_levels(const Scenario& scenario, const Inputs& inputs,
                                     const FittedModel& fitted) {
  constexpr double kAutomaticFraction = 0.01;  // of the mean variance at a node
  const NoiseSpec& spec = scenario.noise;
  if (!spec.column.empty()) return {std::nullopt};
  if (!spec.variances.empty()) return {spec.variances.begin(), spec.variances.end()};
  // A history, a variogram or a covariance already holds its sensors' noise.
  if (scenario.signal.has_residuals()) return {0.0};
  if (!fitted.has_prior() || fitted.prior().is_flat()) return {1.0};
  return {kAutomaticFraction * fitted.prior().variance.sum() /
          static_cast<double>(inputs.nodes().total())};
}

}  // namespace

Basis solve_band(const Scenario& scenario, const Inputs& inputs, const std::vector<Index>& band,
                 Log& log) {
  log.progress().begin(fmt::format("eigenvectors of {} nodes and {} edges", inputs.nodes().total(),
                                   inputs.graph.edges),
                       Forecast(scenario, inputs).eigenvectors());
  // The coarse levels come before the first step, and then the residual falls about geometrically.
  constexpr double kBeforeSteps = 0.3;
  double first = 0;
  const auto solve = scenario.graph.always_multigrid ? multigrid_basis : band_basis;
  return solve(
      inputs.graph, inputs.components, scenario.graph.laplacian, band, [&](int, double residual) {
        first = std::max({first, residual, 2 * kResidualLimit});
        const double fallen =
            std::log(first / std::max(residual, kResidualLimit)) / std::log(first / kResidualLimit);
        log.progress().advance(std::lerp(kBeforeSteps, 0.95, fallen));
      });
}

FittedModel fit_model(const Scenario& scenario, const Inputs& inputs,
                      const std::optional<Basis>& solved, Log& log) {
  std::optional<Basis> basis;
  if (solved) basis = leading_part(*solved, count_of(inputs.band));
  if (basis && basis->cuts_repeated) {
    log.warn(
        "signal.band cuts a repeated eigenvalue, so which of its eigenvectors are in the band is a "
        "convention; widen or narrow the band");
  }
  const SignalSpec& signal = scenario.signal;
  FittedModel fitted;
  Model& model = fitted.model;
  if (inputs.has_history()) {
    model = learned_model(scenario, inputs, basis, log);
  } else if (signal.has_prior()) {
    model = stated_model(inputs, stated_prior(scenario, inputs, basis, log));
    model.kernel = signal.kernel;
  }
  fitted.basis = std::move(basis);
  if (const auto& truth = scenario.simulation.truth)
    fitted.truth = true_signal(*truth, inputs, solved.value());
  set_noise(scenario, inputs, fitted);
  if (!fitted.has_prior() || fitted.prior().is_flat() || (signal.kernel && !signal.kernel->mean))
    return fitted;
  double energy = 0;
  for (std::size_t v = 0; const double weight : error_weights(inputs, model))
    energy += weight * expected_energy(inputs.comm(), model.variables[v++].prior);
  fitted.energy = energy;
  return fitted;
}

std::string prior_fingerprint(const Scenario& scenario, const Inputs& inputs) {
  std::string text =
      fmt::format("{} {}", stage_fingerprint(scenario, Stage::prior), inputs.band.size());
  const LearnOptions options{.max_sites = inputs.max_sites};
  if (count_of(inputs.reporting.stations) <= options.dense_stations) return text;
  return fmt::format("{} {} {}", text, sample_size(options), fold_width(options.max_sites));
}

void set_noise(const Scenario& scenario, const Inputs& inputs, FittedModel& fitted) {
  fitted.noise_levels = noise_levels(scenario, inputs, fitted);
  for (VariableModel& variable : fitted.model.variables)
    variable.noise = node_noise(inputs.nodes(), inputs.attributes, fitted.noise_levels.front());
}

}  // namespace vantage
