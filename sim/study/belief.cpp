#include "vantage/sim/study/belief.hpp"

#include <fmt/core.h>

#include <cmath>

#include "vantage/sim/output/basis_store.hpp"

namespace vantage {

namespace {

Vector per_coefficient(const std::vector<double>& values, Index width) {
  return values.size() == 1 ? Vector::Constant(width, values.front())
                            : Vector(Vector::Map(values.data(), width));
}

Vector prior_variances(const VarianceSpec& spec, const Vector& eigenvalues) {
  if (spec.kind == VarianceSpec::Kind::listed)
    return per_coefficient(spec.values, eigenvalues.size());
  if (spec.kind == VarianceSpec::Kind::flat) return Vector::Constant(eigenvalues.size(), kInfinity);
  // The automatic range lets the variance fall to a hundredth at the top of the band.
  const double automatic =
      std::sqrt(2 * spec.smoothness * (std::pow(100, 1 / std::max(spec.smoothness, 0.01)) - 1) /
                std::max(eigenvalues.maxCoeff(), 1e-100));
  const Vector shape =
      spec.kind == VarianceSpec::Kind::heat
          ? heat_variances(eigenvalues, spec.time)
          : matern_variances(eigenvalues, spec.range.value_or(automatic), spec.smoothness);
  return (spec.scale * shape).cwiseMax(1e-100);
}

void find_basis(const Scenario& scenario, const Inputs& inputs, Belief& belief, Log& log) {
  const auto& file = scenario.basis_file;
  const std::uint64_t key =
      file ? basis_key(inputs.graph, scenario.graph.laplacian, inputs.band) : 0;
  if (file) belief.basis = load_basis(*file, inputs.nodes(), inputs.band, key, log);
  belief.basis_reused = belief.basis.has_value();
  if (!belief.basis) {
    belief.basis = band_basis(
        inputs.graph, inputs.components, scenario.graph.laplacian, inputs.band,
        [&](int step, double residual) {
          log.progress(fmt::format("eigenvectors: step {}, residual {:.1e}", step, residual));
        });
    if (file) store_basis(*file, inputs.nodes(), *belief.basis, key, log);
  }
  if (belief.basis->cuts_repeated) {
    log.warn(
        "signal.band cuts a repeated eigenvalue, so which of its eigenvectors are in the band is a "
        "convention; widen or narrow the band");
  }
}

}  // namespace

Belief build_belief(const Scenario& scenario, const Inputs& inputs, StageClock& clock, Log& log) {
  const SignalSpec& signal = scenario.signal;
  Belief belief;
  clock.enter("spectrum");
  if (!inputs.band.empty()) find_basis(scenario, inputs, belief, log);
  if (inputs.history) {
    clock.enter("learning");
    log.progress("learning the prior", inputs.nodes().total() > 200);
    auto learned = learn_prior(inputs.graph, inputs.components, inputs.history->history,
                               {inputs.history->record.timeline.kind, inputs.typical_sites,
                                belief.basis ? &*belief.basis : nullptr});
    belief.prior = std::move(learned.prior);
    belief.recipe = learned.recipe;
    belief.folds = std::move(learned.folds);
    if (belief.folds.empty())
      log.warn(
          "the history is too small to cross-validate, so the expected error probably flatters");
    if (inputs.replay && belief.prior.seasonal.cols() > 0 &&
        inputs.replay->record.timeline.kind != inputs.history->record.timeline.kind) {
      throw scenario.error("simulation.replay",
                           "must give its times as signal.history does, as dates or as numbers, "
                           "since the prior has seasons");
    }
    if (inputs.replay &&
        inputs.replay->record.timeline.kind != inputs.history->record.timeline.kind)
      belief.prior.dynamics.step = 0;
  } else {
    const Basis& basis = belief.basis.value();
    belief.prior = spectral_prior(basis, per_coefficient(signal.mean, basis.eigenvalues.size()),
                                  prior_variances(signal.variance, basis.eigenvalues));
  }
  if (signal.persistence)
    belief.prior.dynamics = {Vector::Constant(belief.prior.width(), *signal.persistence), {}, 0};
  belief.energy = expected_energy(inputs.comm(), belief.prior);
  return belief;
}

std::vector<double> noise_levels(const Scenario& scenario, const Inputs& inputs,
                                 const Belief& belief) {
  if (!scenario.noise.column.empty()) return {std::nan("")};
  if (!scenario.noise.variances.empty()) return scenario.noise.variances;
  // A history already holds its sensors' noise.
  if (inputs.history) return {0};
  return {belief.prior.is_flat()
              ? 1
              : 0.01 * belief.prior.variance.sum() / static_cast<double>(inputs.nodes().total())};
}

}  // namespace vantage
