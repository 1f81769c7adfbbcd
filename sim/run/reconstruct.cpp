#include "vantage/sim/run/reconstruct.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/estimate/reconstruct_model.hpp"
#include "vantage/core/store/files/manifest.hpp"
#include "vantage/core/store/model_store.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/id_file.hpp"
#include "vantage/sim/input/readings/later_readings.hpp"
#include "vantage/sim/input/readings/overview.hpp"
#include "vantage/sim/output/estimates/estimate_file.hpp"
#include "vantage/sim/settings/scenario.hpp"
#include "vantage/sim/study/forecast.hpp"

namespace vantage {

namespace {

Setting stored_document(const Path& path) {
  return parse_document(read_text({}, path).part, path.string());
}

/// Whether any value in a stored scenario is the path of a file.
bool names_file(const Setting& setting, const Path& folder, const Path& file) {
  if (setting.text.find('/') != std::string::npos && is_same_entry(folder / setting.text, file))
    return true;
  return std::ranges::any_of(setting.items,
                             [&](const Setting& item) { return names_file(item, folder, file); });
}

/// What a path holds that must not be written over; empty if nothing.
std::string_view protected_content(const ReconstructRequest& request, const Path& path) {
  const auto is_it = [&](const Path& other) { return is_same_entry(path, other); };
  if (std::ranges::any_of(request.readings, is_it)) return "the file of readings";
  if (request.sites && is_it(*request.sites)) return "the file of sites";
  if (std::ranges::any_of(files_of_model(request.model), is_it)) return "a file of the model";
  if (is_listed_result(path)) return "a result of another command";
  std::error_code ignored;
  const auto scenario = exists(path, ignored) ? scenario_of_model(request.model) : std::nullopt;
  if (scenario && names_file(stored_document(*scenario), scenario->parent_path(), path))
    return "an input of the run that made the model";
  return {};
}

void require_free_files(const ReconstructRequest& request) {
  for (const Path& path : {request.estimates, request.deviations.value_or(request.estimates)}) {
    if (const auto content = protected_content(request, path); !content.empty())
      throw InputError(
          fmt::format("{}: this is {}, which would be overwritten", path.string(), content));
  }
  if (request.deviations && is_same_entry(*request.deviations, request.estimates))
    throw InputError("--out and --sd name the same file");
}

InputOptions options_for(const Model& model, const ReconstructRequest& request) {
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
  const std::vector<Index> named = std::exchange(places, std::vector<Index>(names.size()));
  std::iota(places.begin(), places.end(), 0);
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

void warn_of_limits(const Readings& readings, const ValueRange& limits, Log& log) {
  const auto values = readings.history.values.array();
  if (const Index outside = (values < limits.min || values > limits.max).count(); outside > 0) {
    log.warn(
        fmt::format("{}: {} outside the model's limits, {} to {}, to which all estimates are cut",
                    readings.source, counted(outside, "reading"), limits.min, limits.max));
  }
}

/// Readings that are all far from a learned prior are likely to be in other units.
void require_like_level(const Readings& readings, const Prior& prior) {
  constexpr double kFarDeviations = 10;
  const Vector variances = prior_variances(prior) + prior.seasonal.rowwise().squaredNorm() / 2;
  const double usual = prior.mean.mean();
  const double spread = std::sqrt(variances.mean() + (prior.mean.array() - usual).square().mean());
  const double mean = overview_of(readings).mean;
  if (!(std::abs(mean - usual) > kFarDeviations * spread)) return;
  throw error_in(readings.source,
                 fmt::format("the readings' mean is {:.4g}, and the history's was {:.4g}; convert "
                             "them to its units, or if they are in those, give --screen off",
                             mean, usual));
}

/// Takes the values out of what was read. `places` are as from variables_to_read.
ModelReconstruction prepare_reconstruction(const Model& model, std::vector<Readings>& read,
                                           const std::vector<Index>& places,
                                           const std::vector<Index>& repeats,
                                           const EstimateOptions& options) {
  std::vector<SensorReadings> readings(model.variables.size());
  for (std::size_t k = 0; k < read.size(); ++k) {
    History& history = read[k].history;
    SensorReadings& sensors = readings[places[k]] = {
        {}, std::move(history.times), std::move(history.values), read[k].record.timeline.kind};
    for (Index i = 0; i < model.nodes.total(); ++i) {
      if (read[k].present[i]) sensors.positions.push_back(i);
    }
    if (!repeats.empty()) sensors.repeats = picked(repeats, sensors.positions);
  }
  try {
    return {model, std::move(readings), options};
  } catch (const InputError& error) {
    throw error_at(read.front().source, 1, error.what());
  }
}

/// The times of the rows as the files spell them.
std::vector<std::string> row_labels(const ModelReconstruction& reconstruction,
                                    const std::vector<Readings>& read,
                                    const std::vector<Index>& places) {
  std::vector<std::string> labels(reconstruction.times().size());
  for (std::size_t k = 0; k < read.size(); ++k) {
    for (std::size_t t = 0; t < read[k].time_labels.size(); ++t)
      labels[reconstruction.rows_of(places[k])[t]] = read[k].time_labels[t];
  }
  return labels;
}

std::vector<std::string> output_names(const Model& model, const Readings& first) {
  if (model.variables.size() == 1) return {first.variable.empty() ? "value" : first.variable};
  std::vector<std::string> names(model.variables.size());
  std::ranges::transform(model.variables, names.begin(), &VariableModel::name);
  return names;
}

Index count_stations(const std::vector<Readings>& read) {
  Index stations = 0;
  for (std::size_t i = 0; i < read.front().present.size(); ++i)
    stations +=
        std::ranges::any_of(read, [&](const Readings& one) { return one.present[i]; }) ? 1 : 0;
  return stations;
}

void write_estimates(const ReconstructRequest& request, const ModelReconstruction& reconstruction,
                     EstimateLayout layout, const InputContext& context) {
  Log& log = context.log;
  const bool circular = context.options.circular.value_or(false);
  std::vector<std::unique_ptr<EstimateFile>> files;
  const auto open = [&](const Path& path) {
    layout.deviations = !files.empty();
    files.push_back(request.arrays != nullptr ? estimate_arrays(*request.arrays, layout)
                    : names_map(path)         ? estimate_maps(path, layout, context.room())
                                              : estimate_table(path, layout));
  };
  open(request.estimates);
  if (request.deviations) open(*request.deviations);
  double done = 0;
  const Index undetermined =
      reconstruction.run([&](Index row, const Matrix& estimates, const Matrix& deviations) {
        log.progress().advance(++done / static_cast<double>(layout.times.size()));
        if (circular)
          files.front()->add(row, estimates.unaryExpr([](double d) { return wrapped(d, 360); }));
        if (!circular) files.front()->add(row, estimates);
        if (request.deviations) files.back()->add(row, deviations);
      });
  for (const auto& file : files) file->finish();
  for (; !files.empty(); files.pop_back()) files.back()->commit();
  if (undetermined == 0) return;
  log.warn(
      fmt::format("{} row(s) have too few readings to determine the field without a prior, and "
                  "are left empty",
                  undetermined));
}

}  // namespace

std::string reconstruct_table(const Model& model, const ReconstructRequest& request, Log& log) {
  if (!request.check && request.arrays == nullptr) require_free_files(request);
  const double reading = Forecast::reading(request.readings, 0, 1);
  log.progress().plan((request.check ? 1 : 3) * reading);
  log.progress().begin("reading", reading);
  const auto ids = model.ids->all();
  InputOptions options = options_for(model, request);
  const auto places = variables_to_read(model, options);
  options.has_readings = true;
  const InputContext context({}, std::move(options), log);
  std::vector<ReadingsRecord> histories(places.size());
  std::ranges::transform(places, histories.begin(),
                         [&](Index v) { return model.variables[v].record; });
  auto read = read_later_readings(context, request.readings, ids, ReadingsUse::estimation,
                                  histories, model.variables.front().prior.mean.mean());
  const auto repeats =
      request.sites ? keep_sites(context, *request.sites, ids, read) : std::vector<Index>();
  context.require_settings_applied();
  log.print_notes(request.check);
  for (std::size_t k = 0; k < read.size(); ++k) {
    const Prior& prior = model.variables[places[k]].prior;
    warn_of_limits(read[k], prior.limits, log);
    if (!model.kernel && prior.residual.any() && context.options.screens())
      require_like_level(read[k], prior);
  }
  if (model.kernel) warn_of_wrong_mean(read.front(), *model.kernel, log);
  if (request.check) return "";

  log.progress().begin("estimating", 2 * reading);
  const ModelReconstruction reconstruction = prepare_reconstruction(
      model, read, places, repeats, {request.smooths, request.deviations.has_value()});
  if (reconstruction.approximates_kernel())
    log.warn(fmt::format("with over {} sensors the kriging is approximate",
                         ModelReconstruction::kMaxKrigedSensors));
  if (request.smooths && !reconstruction.has_dynamics())
    log.warn("--smooth changes nothing: in this model one row says nothing of the next");
  const Readings& first = read.front();
  const auto labels = row_labels(reconstruction, read, places);
  write_estimates(
      request, reconstruction,
      {model, ids, output_names(model, first), first.time_header, first.record.timeline.kind,
       reconstruction.times(), labels, reconstruction.runs_in_order(), false},
      context);
  return fmt::format("Estimated {} nodes in {} rows from the readings of {}; wrote {}\n",
                     ids.size(), labels.size(), count_stations(read),
                     printable(request.estimates.string() +
                               (request.deviations ? " and " + request.deviations->string() : "")));
}

}  // namespace vantage
