#include "vantage/sim/study/fitted_model.hpp"

#include <fmt/core.h>

#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/learn/spatial/places.hpp"
#include "vantage/sim/common/strings.hpp"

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

Prior with_settings(Prior prior, const ValueRange& limits, std::optional<double> persistence) {
  if (persistence) prior.dynamics = constant_persistence(prior.width(), *persistence);
  prior.limits = limits;
  return prior;
}

Prior band_prior(const SignalSpec& signal, const Inputs& inputs, const Basis& basis) {
  return spectral_prior(basis, per_coefficient(signal.mean, basis.eigenvalues.size()),
                        band_variances(signal.variance, inputs, basis));
}

void warn_of_short_range(const VariogramPrior& made, Log& log) {
  constexpr double kLeastCaptured = 0.5;
  if (made.exact || made.captured >= kLeastCaptured) return;
  log.warn(
      fmt::format("signal.kernel.range is short for so wide an area: the search sees {:.0f}% of "
                  "the variance, so "
                  "better designs may exist; the errors that are reported are exact",
                  100 * made.captured));
}

/// Says what covariates cannot do. Collective.
void warn_of_covariates(const Scenario& scenario, const Inputs& inputs, Log& log) {
  constexpr double kFarBeyond = 0.5;  // of the stations' own range
  const auto& names = scenario.signal.covariates;
  if (names.empty()) return;
  const auto& stations = inputs.reporting.stations;
  if (count_of(stations) == inputs.nodes().total())
    return log.warn("signal.covariates is not used: every node has a history");
  const RowMatrix& all = inputs.attributes.covariates;
  const RowMatrix known = gather_rows(inputs.nodes(), all, stations);
  for (Index c = 0; c < known.cols(); ++c) {
    const double least = known.col(c).minCoeff();
    const double most = known.col(c).maxCoeff();
    const double slack = kFarBeyond * (most - least);
    const Index beyond = inputs.comm().sum<Index>(
        (all.col(c).array() < least - slack || all.col(c).array() > most + slack).count());
    if (least == most) {
      log.warn(
          fmt::format("signal.covariates: {} is the same at every station, so its effect "
                      "cannot be learned, and it is not used",
                      in_quotes(names[c])));
    } else if (beyond > 0) {
      log.warn(
          fmt::format("signal.covariates: {} is {} to {} at the stations, and far outside that "
                      "at {}, whose estimates are extrapolated",
                      in_quotes(names[c]), least, most, counted(beyond, "other node")));
    }
  }
}

Learned learned_prior(const Scenario& scenario, const Inputs& inputs, const Readings& history,
                      const std::optional<Basis>& basis, Log& log) {
  log.progress("learning the prior", inputs.nodes().total() > 200);
  warn_of_covariates(scenario, inputs, log);
  // Where all stations stay, the size of the design says nothing of how to learn their covariance.
  constexpr Index kUsualSites = 10;
  const TimeKind time_kind = history.record.timeline.kind;
  Learned learned = learn_prior(inputs.graph, inputs.components, history.history,
                                {.time_kind = time_kind,
                                 .sites = inputs.grows ? kUsualSites : inputs.typical_sites,
                                 .band = basis ? &*basis : nullptr,
                                 .laplacian = scenario.graph.laplacian,
                                 .persistence = scenario.signal.persistence,
                                 .limits = inputs.limits,
                                 .counts_dropouts = !scenario.design.keeps_stopped && !inputs.grows,
                                 .closed = inputs.reporting.closed,
                                 .covariates = inputs.attributes.covariates,
                                 .has_own_edges = scenario.graph.edges.has_value(),
                                 .keeps_folds = !inputs.grows});
  constexpr Index kFewStations = 10;
  if (learned.stations < std::min(kFewStations, inputs.nodes().total() / 2)) {
    log.warn(
        fmt::format("with {} the spatial model is little more than a guess, and so are the "
                    "errors at places with no history",
                    counted(learned.stations, "station")));
  }
  if (inputs.grows ? !learned.hidden_stations && learned.stations < inputs.nodes().total()
                   : learned.folds.empty())
    log.warn("the history is too small to cross-validate, so the expected error probably flatters");
  if (inputs.replay && learned.prior.seasonal.cols() > 0 &&
      inputs.replay->record.timeline.kind != time_kind) {
    throw scenario.error("simulation.replay",
                         "must give its times as signal.history does, as dates or as numbers, "
                         "since the prior has seasons");
  }
  return learned;
}

std::vector<NoiseLevel> noise_levels(const Scenario& scenario, const Inputs& inputs,
                                     const Prior& prior) {
  const NoiseSpec& spec = scenario.noise;
  constexpr double kAutomaticShare = 0.01;  // of the mean variance at a node
  if (!spec.column.empty()) return {std::nullopt};
  if (!spec.variances.empty()) return {spec.variances.begin(), spec.variances.end()};
  // A history or a variogram already holds its sensors' noise.
  if (scenario.signal.has_residuals()) return {0.0};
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
    model.hidden_stations = learned.hidden_stations;
  } else if (const auto& kernel = scenario.signal.kernel) {
    VariogramPrior made = variogram_prior(inputs.nodes(), *kernel);
    warn_of_short_range(made, log);
    model.prior = with_settings(std::move(made.prior), inputs.limits, scenario.signal.persistence);
    if (!made.exact) model.kernel = kernel;
  } else {
    model.prior = with_settings(band_prior(scenario.signal, inputs, basis.value()), inputs.limits,
                                scenario.signal.persistence);
  }
  model.basis = std::move(basis);
  const bool has_mean = !scenario.signal.kernel || scenario.signal.kernel->mean;
  if (!model.prior.is_flat() && has_mean)
    model.energy = expected_energy(inputs.comm(), model.prior);
  model.noise_levels = noise_levels(scenario, inputs, model.prior);
  return model;
}

Vector node_noise(const Inputs& inputs, NoiseLevel level) {
  const Index owned = inputs.nodes().owned();
  return level ? Vector::Constant(owned, *level)
               : Vector(Vector::Map(inputs.attributes.noise.data(), owned));
}

}  // namespace vantage
