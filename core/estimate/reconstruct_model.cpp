#include "vantage/core/estimate/reconstruct_model.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/data/require_input.hpp"
#include "vantage/core/estimate/reconstruct_rows.hpp"

namespace vantage {

namespace {

void check_sensor_readings(const Model& model, const std::vector<SensorReadings>& readings) {
  require_input(readings.size() == model.variables.size(),
                "readings has {} entries, but the model has {} variables", readings.size(),
                model.variables.size());
  for (std::size_t v = 0; v < readings.size(); ++v) {
    const std::string argument = fmt::format("readings[{}]", v);
    std::vector<bool> seen(model.nodes.total());
    for (const Index position : readings[v].positions) {
      require_input(position >= 0 && position < count_of(seen), "{}.positions: {} is outside 0..{}",
                    argument, position, seen.size() - 1);
      require_input(!seen[position], "{}.positions has {} twice", argument, position);
      seen[position] = true;
    }
    const auto& repeats = readings[v].repeats;
    require_input(repeats.empty() || (repeats.size() == readings[v].positions.size() &&
                                      std::ranges::min(repeats) > 0),
                  "{}.repeats needs a count above 0 for each position", argument);
    check_readings(argument, readings[v].times, readings[v].values,
                   count_of(readings[v].positions));
  }
}

/// The kind of the readings' times, if any of them states it.
std::optional<TimeKind> stated_time_kind(const std::vector<SensorReadings>& readings) {
  std::optional<TimeKind> kind;
  for (const SensorReadings& one : readings) {
    require_input(!kind || !one.time_kind || kind == one.time_kind,
                  "readings: the variables' times are of different kinds");
    if (one.time_kind) kind = one.time_kind;
  }
  return kind;
}

CommonRows rows_of_readings(const std::vector<SensorReadings>& readings) {
  std::vector<History> lists(readings.size());
  std::vector<const History*> pointers(readings.size());
  for (std::size_t v = 0; v < readings.size(); ++v) {
    lists[v].times = readings[v].times;
    pointers[v] = &lists[v];
  }
  const auto has_rows = [](const History& list) { return !list.times.empty(); };
  if (std::ranges::count_if(lists, has_rows) > 1) return common_rows(pointers);
  CommonRows rows;
  for (const History& list : lists) {
    rows.rows_of.push_back(first_indices(count_of(list.times)));
    if (has_rows(list)) rows.times = list.times;
  }
  return rows;
}

/// With times of another kind than the history's, each row counts as one step.
void adapt_to_other_times(Prior& sensors, TimeKind history) {
  require_input(sensors.seasonal.cols() == 0,
                "the model has seasons, so it needs times that are {}, as in its history",
                history == TimeKind::date ? "dates" : "numbers");
  sensors.dynamics.step = 0;
}

bool is_asked_for(Statistic statistic, const EstimateOptions& options) {
  using enum Statistic;
  return statistic == estimate || (statistic == deviation     ? options.with_deviations
                                   : statistic == probability ? options.threshold.has_value()
                                                              : options.level.has_value());
}

Vector statistic_of(const Predictive& row, Statistic statistic, const EstimateOptions& options) {
  using enum Statistic;
  if (statistic == deviation) return row.standard_deviations();
  if (statistic == probability) return row.chances_above(options.threshold.value());
  Vector values =
      statistic == estimate
          ? row.estimates()
          : row.quantiles((1 + (statistic == lower ? -1 : 1) * options.level.value()) / 2);
  return options.keeps_readings ? Vector(row.known.array().isNaN().select(values, row.known))
                                : values;
}

}  // namespace

ModelReconstruction::ModelReconstruction(const Model& model, std::vector<SensorReadings> readings,
                                         EstimateOptions options)
    : model_(model), options_(options) {
  require_input(model.is_whole(),
                "model is not whole and in the order of position; pass gather_model(model)");
  check_model(model);
  check_sensor_readings(model, readings);
  require_input(options.level.value_or(0.5) > 0 && options.level.value_or(0.5) < 1,
                "options.level must lie between 0 and 1");
  require_input(std::isfinite(options.threshold.value_or(0)), "options.threshold must be finite");
  const auto time_kind = stated_time_kind(readings);
  rows_ = rows_of_readings(readings);
  order_ = first_indices(count_of(times()));
  const auto& points = model.nodes.coordinates;
  for (Index v = 0; v < count_of(readings); ++v) {
    const VariableModel& variable = model.variables[v];
    const std::vector<Index>& positions = readings[v].positions;
    auto& [nodes, sensors, values] = variables_.emplace_back();
    nodes = admitting(variable.prior, {}, readings[v].values);
    if (model.kernel && !positions.empty() && count_of(positions) <= kMaxKrigedSensors) {
      nodes = with_settings_of(variable.prior, kriging_prior({}, *model.kernel, model.nodes.space,
                                                             points, picked(points, positions)));
    }
    sensors = {gather_prior({}, nodes, positions), variable.noise(positions), positions};
    for (Index s = 0; const Index repeats : readings[v].repeats)
      sensors.noise[s++] /= static_cast<double>(repeats);
    const TimeKind history_kind = variable.record.timeline.kind;
    if (time_kind.value_or(history_kind) != history_kind)
      adapt_to_other_times(sensors.prior, history_kind);
    values = std::move(readings[v].values);
    if (values.rows() == 0) values.resize(0, count_of(positions));
    if (rows_of(v) != order_) values = rows_.spread(v, values).values;
  }
  if (has_dynamics()) std::ranges::stable_sort(order_, {}, [&](Index t) { return times()[t]; });
}

bool ModelReconstruction::has_dynamics() const {
  return std::ranges::any_of(model_.variables, [](const VariableModel& variable) {
    return variable.prior.dynamics.remembers();
  });
}

bool ModelReconstruction::runs_in_order() const {
  return std::ranges::is_sorted(order_) && !(options_.smooths && has_dynamics());
}

bool ModelReconstruction::approximates_kernel() const {
  return model_.kernel && std::ranges::any_of(variables_, [](const PreparedVariable& variable) {
           return count_of(variable.sensors.indices) > kMaxKrigedSensors;
         });
}

Index ModelReconstruction::run(const RowCallback& use) const {
  std::vector<VariableReadings> variables;
  variables.reserve(variables_.size());
  for (const auto& [nodes, sensors, readings] : variables_)
    variables.push_back({nodes, sensors, readings});
  RowStatistics found;
  for (int k = 0; k < kStatistics; ++k) {
    if (is_asked_for(static_cast<Statistic>(k), options_))
      found[k].resize(model_.nodes.total(), count_of(variables));
  }
  const bool with_deviations = options_.with_deviations || options_.level || options_.threshold;
  Index undetermined = 0;
  reconstruct(variables, times(), order_, {&model_.correlation, options_.smooths, with_deviations},
              [&](Index row, std::span<Reconstructor> states) {
                undetermined += states.empty() ? 1 : 0;
                for (int k = 0; k < kStatistics; ++k) {
                  if (states.empty()) found[k].setConstant(std::nan(""));
                  for (Index v = 0; v < count_of(states) && found[k].size() > 0; ++v)
                    found[k].col(v) = statistic_of(states[v].predictive(with_deviations),
                                                   static_cast<Statistic>(k), options_);
                }
                use(row, found);
              });
  return undetermined;
}

ModelEstimates reconstruct_model(const Model& model, std::vector<SensorReadings> readings,
                                 const EstimateOptions& options) {
  if (!model.is_whole())
    return reconstruct_model(gather_model(model), std::move(readings), options);
  const ModelReconstruction reconstruction(model, std::move(readings), options);
  ModelEstimates all{reconstruction.times(), {}, {}};
  const std::array tables{&all.estimates, &all.deviations, &all.lower, &all.upper,
                          &all.probabilities};
  for (int k = 0; k < kStatistics; ++k) {
    if (is_asked_for(static_cast<Statistic>(k), options))
      tables[k]->resize(model.variables.size(),
                        RowMatrix(count_of(all.times), model.nodes.total()));
  }
  reconstruction.run([&](Index row, const RowStatistics& found) {
    for (int k = 0; k < kStatistics; ++k) {
      for (Index v = 0; v < found[k].cols(); ++v) (*tables[k])[v].row(row) = found[k].col(v);
    }
  });
  return all;
}

}  // namespace vantage
