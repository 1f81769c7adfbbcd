#include "vantage/core/estimate/reconstruct_rows.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/estimate/block_filter.hpp"
#include "vantage/core/estimate/smoothing.hpp"

namespace vantage {

namespace {

using VariableStates = std::vector<Reconstructor>;

bool needs_variances(const VariableReadings& variable, const ReconstructOptions& options) {
  return options.with_deviations || !variable.nodes.transform.is_identity();
}

Reconstructor reconstructor_for(const VariableReadings& variable, const std::vector<double>& times,
                                const std::vector<Index>& rows, const ReconstructOptions& options) {
  const auto& [nodes, sensors, readings] = variable;
  const Prior& prior = sensors.prior;
  if (!prior.dynamics.scales)
    return {nodes, sensors, coefficient_filter(sensors, options.steady_state_tolerance)};
  const Index read = count_of(sensors.indices) - std::ranges::count(sensors.indices, -1);
  const FilterNeeds needs{read < nodes.nodes() || sensors.noise.any() ||
                              (options.cross != nullptr && options.cross->is_used()),
                          options.smooths, needs_variances(variable, options),
                          options.steady_state_tolerance};
  if (!needs_blocks(readings, options))
    return {nodes, sensors, time_scale_filter(sensors, needs), needs.coefficients};
  std::vector<Index> steps(rows.size());
  for (Index k = 1; k < count_of(rows); ++k)
    steps[k] = prior.dynamics.steps_between(times[rows[k - 1]], times[rows[k]]);
  const RowMatrix anomalies =
      prior.transform.forward(readings(rows, Eigen::all)) - prior.means_at(picked(times, rows));
  return {nodes, sensors, block_filter(sensors, anomalies, steps, needs), needs.coefficients};
}

}  // namespace

/// The exact filter's work grows as the square of the sensors, times the readings in a row.
bool needs_blocks(const RowMatrix& readings, const ReconstructOptions& options) {
  constexpr Index kMaxExactSensors = 200;  // for the memory that smoothing takes
  const double in_row = static_cast<double>((!readings.array().isNaN()).count()) /
                        static_cast<double>(std::max<Index>(1, readings.rows()));
  return readings.cols() > kMaxExactSensors ||
         square(static_cast<double>(readings.cols())) * in_row > options.max_exact_work;
}

void reconstruct(const std::vector<VariableReadings>& variables, const std::vector<double>& times,
                 const std::vector<Index>& rows, const ReconstructOptions& options,
                 const RowUse& use) {
  VariableStates states;
  states.reserve(variables.size());
  for (const VariableReadings& variable : variables)
    states.push_back(reconstructor_for(variable, times, rows, options));
  const CrossCorrelation none;
  const Fusion fusion(options.cross != nullptr ? *options.cross : none);
  const bool with_variances = std::ranges::any_of(
      variables, [&](const VariableReadings& one) { return needs_variances(one, options); });
  const auto step = [&](VariableStates& now, Index k) {
    bool determined = true;
    for (std::size_t v = 0; v < variables.size(); ++v)
      determined &= now[v].step(times[rows[k]], variables[v].readings.row(rows[k]));
    return determined;
  };
  const auto finish = [&](VariableStates& now, Index k, const VariableStates* next) {
    for (std::size_t v = 0; v < now.size() && next != nullptr; ++v)
      now[v].smooth((*next)[v], with_variances);
    fusion.apply(now, with_variances);
    use(rows[k], now);
  };
  const auto remembers = [](const VariableReadings& variable) {
    return variable.sensors.prior.dynamics.remembers() && !variable.sensors.prior.is_flat();
  };
  if (options.smooths && std::ranges::any_of(variables, remembers))
    return visit_backwards(std::move(states), count_of(rows), step, finish);
  for (Index k = 0; k < count_of(rows); ++k) {
    if (step(states, k)) {
      finish(states, k, nullptr);
    } else {
      use(rows[k], {});
    }
  }
}

}  // namespace vantage
