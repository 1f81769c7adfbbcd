#include "vantage/sim/run/reconstruct.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/estimate/rebuild.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/id_file.hpp"
#include "vantage/sim/input/readings/later_readings.hpp"
#include "vantage/sim/input/readings/overview.hpp"
#include "vantage/sim/output/estimates/estimate_file.hpp"
#include "vantage/sim/output/folder/manifest.hpp"
#include "vantage/sim/scenario/scenario.hpp"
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

InputOptions options_for(const ReconstructRequest& request) {
  const auto path = settings_of_model(request.model);
  return path ? inherit_options(request.input, parse_input_options(stored_document(*path)))
              : request.input;
}

/// For each variable that is to be read, its place among the model's. Other names than the model's
/// stand for all of those, in their order.
std::vector<Index> variables_to_read(const StoredModel& model, InputOptions& options) {
  std::vector<std::string> names;
  names.reserve(model.variables.size());
  for (const StoredVariable& variable : model.variables) names.push_back(variable.name);
  if (options.variables.empty() && names.size() > 1) options.variables = names;
  std::vector<Index> places;
  places.reserve(options.variables.size());
  for (const auto& name : options.variables)
    places.push_back(std::ranges::find(names, name) - names.begin());
  const auto stranger = std::ranges::find(places, count_of(names));
  if (stranger == places.end() && !places.empty()) return places;
  if (names.size() != std::max<std::size_t>(1, places.size())) {
    throw InputError(names.size() == 1
                         ? "--variables: the model is of one variable, so name one"
                         : "--variables: the model has no variable " +
                               in_quotes(options.variables[stranger - places.begin()]) +
                               suggestion(options.variables[stranger - places.begin()], names));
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

/// Leaves out the columns of the nodes that a file of ids does not name.
void keep_sites(const InputContext& context, const Path& path, const std::vector<std::string>& ids,
                std::vector<Readings>& read) {
  IdDirectory directory;
  directory.enter(ids);
  const NodeList nodes({Layout({}, count_of(ids)), Space::none, {}}, ids, std::move(directory), {});
  std::vector<bool> kept(ids.size());
  for (const Index position : read_id_file(context, path, nodes)) kept[position] = true;
  bool any = false;
  for (Readings& readings : read) {
    std::vector<Index> columns;
    for (Index i = 0, column = 0; i < count_of(ids); ++i) {
      if (!readings.present[i]) continue;
      if (kept[i]) columns.push_back(column);
      readings.present[i] = kept[i];
      ++column;
    }
    readings.history.values = RowMatrix(readings.history.values(Eigen::all, columns));
    any |= !columns.empty();
  }
  if (!any) throw error_in(path.string(), "none of these sites is among the readings");
}

void warn_of_limits(const Readings& readings, const ValueRange& limits, Log& log) {
  const auto values = readings.history.values.array();
  if (const Index outside = (values < limits.least || values > limits.most).count(); outside > 0) {
    log.warn(
        fmt::format("{}: {} outside the model's limits, {} to {}, to which all estimates are cut",
                    readings.source, counted(outside, "reading"), limits.least, limits.most));
  }
}

/// Readings that are all far from a learned prior are likely to be in other units.
void warn_of_other_level(const Readings& readings, const Prior& prior, Log& log) {
  constexpr double kFarDeviations = 10;
  const Vector variances = prior_variances(prior) + prior.seasonal.rowwise().squaredNorm() / 2;
  const double usual = prior.mean.mean();
  const double spread = std::sqrt(variances.mean() + (prior.mean.array() - usual).square().mean());
  const double mean = overview_of(readings).mean;
  if (!(std::abs(mean - usual) > kFarDeviations * spread)) return;
  log.warn(fmt::format(
      "{}: the readings' mean is {:.4g}, and the history's was {:.4g}; are they in the same units?",
      readings.source, mean, usual));
}

/// A variable's prior for the times and the sensors that the readings have.
Prior prior_for(const StoredModel& model, const StoredVariable& variable, const Readings& readings,
                const std::vector<Index>& sensors, Log& log) {
  constexpr Index kMaxKriged = 3000;
  Prior prior = variable.prior;
  if (model.kernel && count_of(sensors) > kMaxKriged) {
    log.warn(fmt::format("with over {} sensors the kriging is approximate", kMaxKriged));
  } else if (model.kernel) {
    std::vector<Point> sites(sensors.size());
    std::ranges::transform(sensors, sites.begin(), [&](Index i) { return model.coordinates[i]; });
    prior = with_settings_of(
        prior, kriging_prior({}, *model.kernel, model.space, model.coordinates, sites));
  }
  const TimeKind time_kind = variable.history.timeline.kind;
  if (readings.record.timeline.kind == time_kind) return prior;
  if (prior.seasonal.cols() > 0) {
    throw error_at(
        readings.source, 1,
        fmt::format("the model has seasons, so it needs times that are {}, as in its history",
                    time_kind == TimeKind::date ? "dates" : "numbers"));
  }
  prior.dynamics.step = 0;
  return prior;
}

/// The readings of all the model's variables on the same rows, with the priors for them.
struct Estimation {
  struct Field {
    Prior prior;
    Sensors sensors;
    RowMatrix readings;
  };
  std::vector<Field> fields;
  std::vector<double> times;
  std::vector<std::string> labels;
  Index stations = 0;  ///< that the readings name
};

Estimation estimation_of(const StoredModel& model, const std::vector<Readings>& read,
                         const std::vector<Index>& places, Log& log) {
  std::vector<const History*> histories(read.size());
  std::ranges::transform(read, histories.begin(), [](const Readings& one) { return &one.history; });
  CommonRows common = common_rows(histories);
  if (read.size() == 1) {  // its rows stay as they came
    common.times = read.front().history.times;
    std::iota(common.rows_of.front().begin(), common.rows_of.front().end(), 0);
  }
  Estimation estimation{{}, common.times, std::vector<std::string>(common.times.size())};
  std::set<Index> stations;
  for (const StoredVariable& variable : model.variables) {
    const Index k = std::ranges::find(places, count_of(estimation.fields)) - places.begin();
    auto& [prior, sensors, readings] = estimation.fields.emplace_back();
    readings.resize(count_of(common.times), 0);
    if (k < count_of(read)) {
      for (Index i = 0; i < count_of(model.ids); ++i) {
        if (read[k].present[i]) sensors.indices.push_back(i);
      }
      readings = common.spread(k, read[k].history.values).values;
      for (std::size_t t = 0; t < read[k].time_labels.size(); ++t)
        estimation.labels[common.rows_of[k][t]] = read[k].time_labels[t];
    }
    prior = prior_for(model, variable, read.front(), sensors.indices, log);
    sensors.prior = gather_prior({}, prior, sensors.indices);
    sensors.noise = variable.noise(sensors.indices);
    stations.insert(sensors.indices.begin(), sensors.indices.end());
  }
  estimation.stations = count_of(stations);
  return estimation;
}

/// Takes the rows in order of time, and writes them in the order in which they came. Returns how
/// many are undetermined.
Index write_estimates(const ReconstructRequest& request, const StoredModel& model,
                      const Estimation& estimation, const Readings& first, Index room, Log& log) {
  std::vector<FieldReadings> fields;
  std::vector<std::string> names;
  bool remembers = false;
  for (const auto& [prior, sensors, readings] : estimation.fields) {
    fields.push_back({prior, sensors, readings});
    remembers |= prior.dynamics.remembers();
    names.push_back(model.variables[names.size()].name);
  }
  if (names.size() == 1) names = {first.variable.empty() ? "value" : first.variable};
  if (request.smooths && !remembers)
    log.warn("--smooth changes nothing: in this model one row says nothing of the next");
  std::vector<Index> order(estimation.times.size());
  std::iota(order.begin(), order.end(), 0);
  if (remembers) std::ranges::stable_sort(order, {}, [&](Index t) { return estimation.times[t]; });

  std::vector<std::unique_ptr<EstimateFile>> files;
  const auto open = [&](const Path& path) {
    const EstimateLayout layout{model,
                                names,
                                first.time_header,
                                first.record.timeline.kind,
                                estimation.times,
                                estimation.labels,
                                std::ranges::is_sorted(order) && !request.smooths,
                                !files.empty()};
    files.push_back(request.arrays != nullptr ? estimate_arrays(*request.arrays, layout)
                    : names_map(path)         ? estimate_maps(path, layout, room)
                                              : estimate_table(path, layout));
  };
  open(request.estimates);
  if (request.deviations) open(*request.deviations);
  Index undetermined = 0;
  double done = 0;
  Matrix values(count_of(model.ids), count_of(fields));
  rebuild(fields, estimation.times, order, {&model.cross, request.smooths, files.size() > 1},
          [&](Index t, std::span<Reconstructor> states) {
            log.progress().advance(++done / static_cast<double>(order.size()));
            undetermined += states.empty() ? 1 : 0;
            for (std::size_t f = 0; f < files.size(); ++f) {
              values.setConstant(std::nan(""));
              for (Index v = 0; v < count_of(states); ++v)
                values.col(v) = f == 0 ? states[v].estimates() : states[v].deviations();
              files[f]->add(t, values);
            }
          });
  for (const auto& file : files) file->finish();
  for (; !files.empty(); files.pop_back()) files.back()->commit();
  return undetermined;
}

}  // namespace

std::string reconstruct_table(const ReconstructRequest& request, Log& log) {
  if (!request.check && request.arrays == nullptr) require_free_files(request);
  const double reading = Forecast::reading(request.readings, 0, 1);
  log.progress().plan((request.check ? 1 : 3) * reading);
  log.progress().begin("reading", reading);
  const StoredModel model = read_model(request.model);
  InputOptions options = options_for(request);
  const auto places = variables_to_read(model, options);
  const InputContext context({}, std::move(options), log);
  std::vector<ReadingsRecord> histories(places.size());
  std::ranges::transform(places, histories.begin(),
                         [&](Index v) { return model.variables[v].history; });
  auto read =
      read_later_readings(context, request.readings, model.ids, ReadingsUse::estimation, histories);
  if (request.sites) keep_sites(context, *request.sites, model.ids, read);
  context.require_settings_applied();
  log.print_notes(request.check);
  for (std::size_t k = 0; k < read.size(); ++k) {
    const Prior& prior = model.variables[places[k]].prior;
    warn_of_limits(read[k], prior.limits, log);
    if (!model.kernel && prior.residual.any()) warn_of_other_level(read[k], prior, log);
  }
  if (model.kernel) warn_of_wrong_mean(read.front(), *model.kernel, log);
  if (request.check) return "";

  log.progress().begin("estimating", 2 * reading);
  const Estimation estimation = estimation_of(model, read, places, log);
  if (const Index undetermined =
          write_estimates(request, model, estimation, read.front(), context.room(), log);
      undetermined > 0) {
    log.warn(
        fmt::format("{} row(s) have too few readings to determine the field without a prior, and "
                    "are left empty",
                    undetermined));
  }
  return fmt::format("Estimated {} nodes in {} rows from the readings of {}; wrote {}\n",
                     model.ids.size(), estimation.times.size(), estimation.stations,
                     printable(request.estimates.string() +
                               (request.deviations ? " and " + request.deviations->string() : "")));
}

}  // namespace vantage
