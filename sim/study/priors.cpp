#include "vantage/sim/study/priors.hpp"

#include <fmt/core.h>
#include <map>

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/learn/learn.hpp"
#include "vantage/core/learn/training.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/model/covariance.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/later_readings.hpp"
#include "vantage/sim/study/forecast.hpp"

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

/// The Matérn shape whose variance falls to a hundredth at the eigenvalue `top`.
Vector automatic_matern(const Inputs& inputs, const Basis& basis, double smoothness, double top) {
  constexpr double kFall = 100;
  constexpr double kMinSmoothness = 0.01;  // below it the range overflows
  const double range =
      std::sqrt(2 * smoothness * (std::pow(kFall, 1 / std::max(smoothness, kMinSmoothness)) - 1) /
                positive_or(top, 1));
  return with_small_components_levelled(inputs, basis,
                                        matern_variances(basis.eigenvalues, range, smoothness));
}

Vector band_variances(const VarianceSpec& spec, const Inputs& inputs, const Basis& basis,
                      double top) {
  constexpr double kMinShape = 1e-100;  // of the scale, so that a precision stays finite
  const Vector& eigenvalues = basis.eigenvalues;
  if (spec.kind == VarianceSpec::Kind::listed)
    return per_coefficient(spec.values, eigenvalues.size());
  if (spec.kind == VarianceSpec::Kind::flat) return Vector::Constant(eigenvalues.size(), kInfinity);
  Vector shape;
  if (spec.kind == VarianceSpec::Kind::heat) {
    shape = heat_variances(eigenvalues, spec.time);
  } else {
    shape = spec.range ? matern_variances(eigenvalues, *spec.range, spec.smoothness)
                       : automatic_matern(inputs, basis, spec.smoothness, top);
  }
  return spec.scale * shape.cwiseMax(kMinShape);
}

/// A ball that holds some of the nodes, among points whose straight lines are chords.
struct Ball {
  RowMatrix offsets;  ///< of all this rank's nodes from its centre
  double radius;
};

/// Around the stations, or around all nodes. Collective.
Ball ball_around(const Nodes& nodes, const std::vector<Index>* stations) {
  RowMatrix points = embedded(nodes.space, nodes.coordinates);
  Vector inside(nodes.owned());
  for (Index i = 0; i < nodes.owned(); ++i) {
    inside[i] =
        stations == nullptr || std::ranges::binary_search(*stations, nodes.positions[i]) ? 1 : 0;
  }
  Vector centre = points.transpose() * inside;
  nodes.comm().sum_each(entries(centre));
  points.rowwise() -= centre.transpose() / nodes.comm().sum(inside.sum());
  const double radius =
      nodes.comm().max(points.rowwise().norm().cwiseProduct(inside).lpNorm<Eigen::Infinity>());
  return {std::move(points), radius};
}

/// Collective.
void warn_of_far_places(const Inputs& inputs, Log& log) {
  constexpr double kFarRadii = 3;
  const Nodes& nodes = inputs.nodes();
  if (nodes.space == Space::none || count_of(inputs.reporting.stations) == nodes.total()) return;
  const auto [offsets, radius] = ball_around(nodes, &inputs.reporting.stations);
  const Index far =
      nodes.comm().sum<Index>((offsets.rowwise().norm().array() > kFarRadii * radius).count());
  if (far == 0 || radius == 0) return;
  log.warn(
      fmt::format("{} with no history lie(s) far outside the network, where the stations say "
                  "nothing of the field: expect larger errors there than are stated",
                  counted(far, "node")));
}

/// Says what covariates cannot do. Collective.
void warn_of_covariates(const Scenario& scenario, const Inputs& inputs,
                        const std::vector<Index>& stations, Log& log) {
  constexpr double kFarBeyond = 0.5;  // of the stations' own range
  const auto& names = scenario.signal.covariates;
  if (names.empty()) return;

  const auto is_whole = [&](const VariableReporting& any) {
    return count_of(any.stations) == inputs.nodes().total();
  };
  if (std::ranges::all_of(inputs.reporting.variables, is_whole))
    return log.warn("signal.covariates is not used: every node has a history");
  const RowMatrix& all = inputs.covariates;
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

}  // namespace

Prior band_prior(const SignalSpec& signal, const Inputs& inputs, const Basis& basis) {
  return spectral_prior(
      basis, per_coefficient(signal.mean, basis.eigenvalues.size()),
      band_variances(signal.variance, inputs, basis, basis.eigenvalues.maxCoeff()));
}

Truth true_signal(const TruthSpec& spec, const Inputs& inputs, const Basis& solved) {
  std::map<Index, Index> column_of;
  for (const Index k : solved.band) column_of.emplace(k, count_of(column_of));
  std::vector<Index> columns(inputs.true_band.size());
  std::ranges::transform(inputs.true_band, columns.begin(),
                         [&](Index k) { return column_of.at(k); });
  const Basis own{inputs.true_band, solved.eigenvalues(columns),
                  std::make_shared<RowMatrix>((*solved.rows)(Eigen::all, columns))};
  // A variance that is the signal's stays the same function of the eigenvalue.
  const double top = spec.has_own_variance
                         ? own.eigenvalues.maxCoeff()
                         : solved.eigenvalues.head(count_of(inputs.band)).maxCoeff();
  Vector mean = Vector::Zero(count_of(solved.band));
  Vector variance = Vector::Constant(mean.size(), spec.out_of_band);
  mean(columns) = per_coefficient(spec.mean, count_of(columns));
  variance(columns) = band_variances(spec.variance, inputs, own, top);
  return {spectral_prior(solved, std::move(mean), std::move(variance)), spec.out_of_band,
          spec.noise};
}

Prior kernel_prior(const Variogram& kernel, const Inputs& inputs, Log& log) {
  constexpr double kMinCaptured = 0.5;
  constexpr double kLongRadii = 100;
  const Nodes& nodes = inputs.nodes();
  if (const double radius = ball_around(nodes, nullptr).radius;
      radius > 0 && kernel.range > kLongRadii * radius) {
    log.warn(
        fmt::format("signal.kernel.range is {}, and all nodes lie within {:.3g} of their centre; "
                    "it is in {}",
                    kernel.range, radius,
                    nodes.space == Space::globe ? "km, also for points that --crs has converted"
                                                : "the units of x and y"));
  }
  log.progress().begin("the kernel's prior", 0);
  VariogramPrior made = variogram_prior(inputs.nodes(), kernel);
  if (!made.exact && made.captured < kMinCaptured) {
    log.warn(
        fmt::format("signal.kernel.range is short for so wide an area: the search sees {:.0f}% "
                    "of the variance, so better designs may exist; the errors are exact",
                    100 * made.captured));
  }
  return std::move(made.prior);
}

Prior matrix_prior(const Scenario& scenario, const Inputs& inputs, Log& log) {
  log.progress().begin("the covariance's prior", 0);
  const bool of_error = objective_of(scenario.design.criterion).is_error();
  // A reading may outweigh the prior by only so much in a search, and an eigenvalue has 14 digits.
  const double widest = of_error ? 1e11 : 1e6;
  if (const double ratio = variance_ratio(inputs.covariance); ratio > widest) {
    log.warn(fmt::format(
        "signal.covariance has variances that differ by a factor of {:.2g}; among nodes with under "
        "{:.0g} of the largest, the choice and the figures may be wrong. Are they in one unit?",
        ratio, 1 / widest));
  }
  Prior prior = covariance_prior(inputs.nodes(), inputs.covariance,
                                 of_error ? Residuals::proportional : Residuals::equal);
  for (Index i = 0; i < prior.nodes(); ++i)
    prior.mean[i] = attribute_or(inputs.attributes.means, i, scenario.signal.mean.front());
  if (const auto& replay = inputs.files.front().replay) {
    warn_of_wrong_mean(*replay, mean_over_ranks(inputs.comm(), prior.mean),
                       inputs.covariance.diagonal().mean(), "or a column of each station's", log);
  }
  return prior;
}

Model learned_model(const Scenario& scenario, const Inputs& inputs,
                    const std::optional<Basis>& basis, Log& log) {
  constexpr Index kFewStations = 10;
  log.progress().begin("learning the prior", Forecast(scenario, inputs).learning());
  warn_of_far_places(inputs, log);
  for (std::size_t v = 0; v < inputs.variables.size(); ++v) {
    const auto& stations = inputs.reporting.variables[v].stations;
    const std::string& name = inputs.variables[v].name;
    if (stations.empty()) continue;
    warn_of_covariates(scenario, inputs, stations, log);
    if (count_of(stations) >= std::min(kFewStations, inputs.nodes().total() / 2)) continue;
    log.warn(fmt::format(
        "with {}{} the spatial model is little more than a guess, and so are the "
        "errors at places with no history",
        counted(count_of(stations), "station"), name.empty() ? "" : " of " + in_quotes(name)));
  }
  return fit(inputs, {.band = basis ? &*basis : nullptr,
                      .laplacian = scenario.graph.laplacian,
                      .connection = scenario.graph.connect,
                      .kernel_width = scenario.graph.kernel_width,
                      .persistence = scenario.signal.persistence,
                      .transform = scenario.signal.transform,
                      .refills = scenario.input.only_learns,
                      .keeps_stopped = scenario.design.keeps_stopped,
                      .max_sites = inputs.max_sites,
                      .progress = [&](double fraction) { log.progress().advance(fraction); }});
}

}  // namespace vantage
