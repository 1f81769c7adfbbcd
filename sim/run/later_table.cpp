#include "vantage/sim/run/later_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/estimate/other_unit.hpp"
#include "vantage/core/estimate/sensor_faults.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/id_file.hpp"
#include "vantage/sim/input/readings/later_readings.hpp"
#include "vantage/sim/settings/scenario.hpp"

namespace vantage {

namespace {

InputOptions options_for(const Model& model, const EstimateRequest& request) {
  if (model.reading_settings.empty()) return request.input;
  const Setting stored =
      parse_document(model.reading_settings, request.model.string() + " (the model's settings)");
  return inherit_options(request.input, parse_input_options(stored));
}

/// For each variable that is to be read, its place among the model's. Other names than the model's
/// stand for all of those, in their order.
std::vector<Index> variables_to_read(const Model& model, InputOptions& options) {
  std::vector<std::string> names;
  names.reserve(model.variables.size());
  for (const VariableModel& variable : model.variables) names.push_back(variable.name);
  if (options.variables.empty() && names.size() > 1) options.variables = names;
  std::vector<Index> places;
  places.reserve(options.variables.size());
  for (const auto& name : options.variables)
    places.push_back(std::ranges::find(names, name) - names.begin());
  const auto unknown = std::ranges::find(places, count_of(names));
  if (unknown == places.end() && !places.empty()) return places;
  if (names.size() != std::max<std::size_t>(1, places.size())) {
    throw InputError(names.size() == 1
                         ? "--variables: the model is of one variable, so name one"
                         : "--variables: the model has no variable " +
                               in_quotes(options.variables[unknown - places.begin()]) +
                               suggestion(options.variables[unknown - places.begin()], names));
  }
  const std::vector<Index> named = std::exchange(places, first_indices(count_of(names)));
  for (std::size_t v = 0; v < named.size(); ++v) {
    if (named[v] == places[v] || named[v] == count_of(names)) continue;
    throw InputError("--variables: with other names than the model's, give them in its order: " +
                     listed_in_quotes(names, count_of(names)));
  }
  return places;
}

/// Leaves out the columns of the nodes that a file of ids does not name. Returns each node's
/// readings in that file.
std::vector<Index> keep_sites(const InputContext& context, const Path& path,
                              const std::vector<std::string>& ids, std::vector<Readings>& read) {
  IdDirectory directory;
  directory.enter(ids);
  const NodeList nodes({Layout({}, count_of(ids)), Space::none, {}}, ids, std::move(directory), {});
  std::vector<Index> kept(ids.size());
  for (const Index position : read_id_file(context, path, nodes)) ++kept[position];
  bool any = false;
  for (Readings& readings : read) {
    std::vector<Index> columns;
    for (Index i = 0, column = 0; i < count_of(ids); ++i) {
      if (!readings.present[i]) continue;
      if (kept[i] > 0) columns.push_back(column);
      readings.present[i] = kept[i] > 0;
      ++column;
    }
    readings.history.values = RowMatrix(readings.history.values(Eigen::all, columns));
    any |= !columns.empty();
  }
  if (!any) throw error_in(path.string(), "none of these sites is among the readings");
  return kept;
}

void check_limits(const std::string& source, const Prior& prior, const RowMatrix& readings,
                  Log& log) {
  constexpr double kManyBelow = 0.05;  // of the readings
  const auto values = readings.array();
  const ValueRange limits = admitting(prior, {}, readings).limits;
  const auto below =
      static_cast<double>((values < -kNoiseAboutZero * prior.intervals.spread).count());
  if (!prior.transform.is_identity() &&
      below > kManyBelow * static_cast<double>((!values.isNaN()).count())) {
    throw error_in(source,
                   fmt::format("{} readings are negative, and the model is on the {} scale since "
                               "its history had none; learn it again with --transform none",
                               below, Transform::kKinds[static_cast<int>(prior.transform.kind)]));
  }
  if (const Index outside = (values < limits.min || values > limits.max).count(); outside > 0) {
    log.warn(
        fmt::format("{}: {} outside the model's limits, {} to {}, to which all estimates are cut",
                    source, counted(outside, "reading"), limits.min, limits.max));
  }
}

void require_same_unit(const std::string& source, const Prior& sensors, const History& readings) {
  const auto found = evidence_of_other_unit(sensors, readings);
  if (!found) return;
  throw error_in(source,
                 fmt::format("the readings' mean is {:.4g}, and the history's was {:.4g}; their "
                             "root mean square is {:.4g}, against {:.4g}; convert "
                             "them to its units, or if they are in those, give --screen off",
                             found->mean, found->expected_mean, found->size, found->expected_size));
}

void warn_of_screened(const Readings& read, const std::vector<std::string>& ids, Log& log) {
  if (read.screened.empty()) return;
  constexpr std::size_t kMaxNamed = 6;
  std::map<std::pair<Index, Fault>, Index> counts;
  for (const SetAsideReading& reading : read.screened) ++counts[{reading.column, reading.fault}];
  std::vector<std::string> parts;
  for (const auto& [key, count] : counts) {
    if (parts.size() < kMaxNamed)
      parts.push_back(
          fmt::format("{} {} at {}", name_of(key.second), count, in_quotes(ids[key.first])));
  }
  if (counts.size() > kMaxNamed)
    parts.push_back(fmt::format("and {} more", counts.size() - kMaxNamed));
  log.warn(fmt::format(
      "{}: set aside {} as faulty ({}); --screened FILE lists them, and --screen off keeps them",
      read.source, counted(count_of(read.screened), "reading"), fmt::join(parts, ", ")));
}

/// Only a learned prior has been tested against real readings.
void screen_against(const Model& model, const VariableModel& variable,
                    const std::vector<Index>& positions, Readings& read) {
  if (model.kernel || !variable.prior.residual.any() || positions.empty()) return;
  Sensors sensors{gather_prior({}, variable.prior, positions), variable.noise(positions),
                  positions};
  if (read.record.timeline.kind != variable.record.timeline.kind &&
      sensors.prior.seasonal.cols() > 0)
    return;
  History kept = read.history;
  const auto faults = screen_sensors(sensors, kept);
  require_same_unit(read.source, sensors.prior,
                    2 * count_of(faults) > kept.values.size() ? read.history : kept);
  if (faults.empty()) return;
  read.history = std::move(kept);
  for (const auto& [row, column, value, fault] : faults)
    read.screened.push_back(
        {positions[column], read.history.times[row], read.time_labels[row], value, fault});
}

std::vector<Index> present_positions(const Readings& read) {
  auto positions = first_indices(count_of(read.present));
  std::erase_if(positions, [&](Index i) { return !read.present[i]; });
  return positions;
}

}  // namespace

LaterTable::LaterTable(const Model& model, const EstimateRequest& request, Log& log)
    : readings(model.variables.size()),
      context({}, options_for(model, request), log),
      variables(variables_to_read(model, context.options)) {
  context.options.has_readings = true;
  const auto ids = model.ids->all();
  std::vector<ReadingsRecord> histories(variables.size());
  std::ranges::transform(variables, histories.begin(),
                         [&](Index v) { return model.variables[v].record; });
  read = read_later_readings(context, request.readings, ids, ReadingsUse::estimation, histories,
                             model.variables.front().prior.mean.mean());
  for (Readings& one : read) {
    const auto positions = present_positions(one);
    for (SetAsideReading& reading : one.screened) reading.column = positions[reading.column];
  }
  const auto repeats =
      request.sites ? keep_sites(context, *request.sites, ids, read) : std::vector<Index>();
  if (!request.model.empty()) context.require_settings_applied();
  if (!request.model.empty()) log.print_notes(request.check);
  if (model.kernel) warn_of_wrong_mean(read.front(), *model.kernel, log);
  for (std::size_t k = 0; k < read.size(); ++k) {
    const VariableModel& variable = model.variables[variables[k]];
    const auto positions = present_positions(read[k]);
    if (context.options.screens()) screen_against(model, variable, positions, read[k]);
    warn_of_screened(read[k], ids, log);
    History& history = read[k].history;
    check_limits(read[k].source, variable.prior, history.values, log);
    readings[variables[k]] = {positions, std::move(history.times), std::move(history.values),
                              read[k].record.timeline.kind,
                              repeats.empty() ? repeats : picked(repeats, positions)};
  }
}

Index LaterTable::stations() const {
  Index stations = 0;
  for (std::size_t i = 0; i < read.front().present.size(); ++i)
    stations +=
        std::ranges::any_of(read, [&](const Readings& one) { return one.present[i]; }) ? 1 : 0;
  return stations;
}

}  // namespace vantage
