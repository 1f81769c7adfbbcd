#include "vantage/sim/study/fitted_model.hpp"

#include <fmt/core.h>

#include <cmath>

#include "vantage/core/base/numbers.hpp"

namespace vantage {

namespace {

Vector per_coefficient(const std::vector<double>& values, Index width) {
  return values.size() == 1 ? Vector::Constant(width, values.front())
                            : Vector(Vector::Map(values.data(), width));
}

/// A component's null vector spreads its variance over that component alone, so a stray node would
/// get far more than a joined one. This lowers it to the mean variance of the joined nodes.
Vector with_small_components_levelled(const Inputs& inputs, const Basis& basis, Vector shape) {
  const Components& components = inputs.components;
  const Index joined = inputs.nodes().total() - components.isolated;
  if (components.count == 1 || joined == 0) return shape;
  Vector sizes = Vector::Zero(shape.size());
  double total = 1;  // the largest component's null vector
  for (Index k = 0; k < shape.size(); ++k) {
    if (basis.band[k] > components.count) total += shape[k];
    if (basis.band[k] <= components.count)
      sizes[k] = static_cast<double>((basis.rows->col(k).array() != 0).count());
  }
  inputs.comm().sum_each(entries(sizes));
  for (Index k = 0; k < shape.size(); ++k) {
    if (basis.band[k] > 1 && sizes[k] > 0)
      shape[k] = std::min(shape[k], sizes[k] * total / static_cast<double>(joined));
  }
  return shape;
}

/// The Matérn shape whose variance falls to a hundredth at the top of the band.
Vector automatic_matern(const Inputs& inputs, const Basis& basis, double smoothness) {
  constexpr double kFall = 100;
  constexpr double kLeastSmoothness = 0.01;  // below it the range overflows
  const double range =
      std::sqrt(2 * smoothness * (std::pow(kFall, 1 / std::max(smoothness, kLeastSmoothness)) - 1) /
                positive_or(basis.eigenvalues.maxCoeff(), 1));
  return with_small_components_levelled(inputs, basis,
                                        matern_variances(basis.eigenvalues, range, smoothness));
}

Vector band_variances(const VarianceSpec& spec, const Inputs& inputs, const Basis& basis) {
  constexpr double kLeastShape = 1e-100;  // of the scale, so that a precision stays finite
  const Vector& eigenvalues = basis.eigenvalues;
  if (spec.kind == VarianceSpec::Kind::listed)
    return per_coefficient(spec.values, eigenvalues.size());
  if (spec.kind == VarianceSpec::Kind::flat) return Vector::Constant(eigenvalues.size(), kInfinity);
  Vector shape;
  if (spec.kind == VarianceSpec::Kind::heat) {
    shape = heat_variances(eigenvalues, spec.time);
  } else {
    shape = spec.range ? matern_variances(eigenvalues, *spec.range, spec.smoothness)
                       : automatic_matern(inputs, basis, spec.smoothness);
  }
  return spec.scale * shape.cwiseMax(kLeastShape);
}

Prior stated_prior(const SignalSpec& signal, const Inputs& inputs, const Basis& basis) {
  Prior prior = spectral_prior(basis, per_coefficient(signal.mean, basis.eigenvalues.size()),
                               band_variances(signal.variance, inputs, basis));
  if (signal.persistence) prior.dynamics = constant_persistence(prior.width(), *signal.persistence);
  prior.limits = inputs.limits;
  return prior;
}

Learned learned_prior(const Scenario& scenario, const Inputs& inputs, const Readings& history,
                      const std::optional<Basis>& basis, Log& log) {
  log.progress("learning the prior", inputs.nodes().total() > 200);
  const TimeKind time_kind = history.record.timeline.kind;
  Learned learned = learn_prior(inputs.graph, inputs.components, history.history,
                                {.time_kind = time_kind,
                                 .sites = inputs.typical_sites,
                                 .band = basis ? &*basis : nullptr,
                                 .laplacian = scenario.graph.laplacian,
                                 .persistence = scenario.signal.persistence,
                                 .limits = inputs.limits,
                                 .counts_dropouts = !scenario.design.keeps_stopped,
                                 .closed = inputs.reporting.closed});
  if (learned.folds.empty())
    log.warn("the history is too small to cross-validate, so the expected error probably flatters");
  if (inputs.replay && learned.prior.seasonal.cols() > 0 &&
      inputs.replay->record.timeline.kind != time_kind) {
    throw scenario.error("simulation.replay",
                         "must give its times as signal.history does, as dates or as numbers, "
                         "since the prior has seasons");
  }
  return learned;
}

std::vector<NoiseLevel> noise_levels(const NoiseSpec& spec, const Inputs& inputs,
                                     const Prior& prior) {
  constexpr double kAutomaticShare = 0.01;  // of the mean variance at a node
  if (!spec.column.empty()) return {std::nullopt};
  if (!spec.variances.empty()) return {spec.variances.begin(), spec.variances.end()};
  if (inputs.history) return {0.0};  // it already holds its sensors' noise
  if (prior.is_flat()) return {1.0};
  return {kAutomaticShare * prior.variance.sum() / static_cast<double>(inputs.nodes().total())};
}

}  // namespace

Basis solve_band(const Scenario& scenario, const Inputs& inputs, Log& log) {
  return band_basis(
      inputs.graph, inputs.components, scenario.graph.laplacian, inputs.band,
      [&](int step, double residual) {
        log.progress(fmt::format("eigenvectors: step {}, residual {:.1e}", step, residual));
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
  if (inputs.history) {
    Learned learned = learned_prior(scenario, inputs, *inputs.history, basis, log);
    model.prior = std::move(learned.prior);
    model.hyperparameters = learned.hyperparameters();
    model.folds = std::move(learned.folds);
    model.dropout_variance = std::move(learned.dropout_variance);
  } else {
    model.prior = stated_prior(scenario.signal, inputs, basis.value());
  }
  model.basis = std::move(basis);
  if (!model.prior.is_flat()) model.energy = expected_energy(inputs.comm(), model.prior);
  model.noise_levels = noise_levels(scenario.noise, inputs, model.prior);
  return model;
}

Vector node_noise(const Inputs& inputs, NoiseLevel level) {
  const Index owned = inputs.nodes().owned();
  return level ? Vector::Constant(owned, *level)
               : Vector(Vector::Map(inputs.attributes.noise.data(), owned));
}

}  // namespace vantage
