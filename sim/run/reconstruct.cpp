#include "vantage/sim/run/reconstruct.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/later_readings.hpp"
#include "vantage/sim/output/csv_writer.hpp"
#include "vantage/sim/output/folder/row_writer.hpp"
#include "vantage/sim/output/stores/model_store.hpp"
#include "vantage/sim/scenario/scenario.hpp"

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

/// The model's prior for the times that the readings have.
Prior prior_for(const StoredModel& model, const Readings& readings) {
  Prior prior = model.prior;
  const TimeKind time_kind = model.history.timeline.kind;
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

std::string row_text(std::string_view label, const Vector& values) {
  CsvWriter csv;
  csv.text(label);
  for (const double value : values) csv.number(value);
  csv.end_row();
  return csv.str();
}

/// Filters the rows in order of time, and writes them in the order in which they came. Returns how
/// many are undetermined.
Index write_estimates(const ReconstructRequest& request, const std::vector<std::string>& ids,
                      const Prior& prior, const Sensors& sensors, const Readings& readings) {
  const History& history = readings.history;
  std::vector<Index> order(history.times.size());
  std::iota(order.begin(), order.end(), 0);
  if (prior.dynamics.remembers())
    std::ranges::stable_sort(order, {}, [&](Index t) { return history.times[t]; });
  CsvWriter header;
  header.text(readings.time_header);
  for (const auto& id : ids) header.text(id);
  header.end_row();
  const bool in_order = std::ranges::is_sorted(order);
  RowWriter estimates(request.estimates, header.str(), count_of(order), in_order);
  std::optional<RowWriter> deviations;
  if (request.deviations)
    deviations.emplace(*request.deviations, header.str(), count_of(order), in_order);

  Reconstructor reconstructor(prior, sensors);
  const Vector empty = Vector::Constant(prior.nodes(), std::nan(""));
  Index undetermined = 0;
  for (const Index t : order) {
    const bool determined = reconstructor.step(history.times[t], history.values.row(t));
    const std::string& label = readings.time_labels[t];
    undetermined += determined ? 0 : 1;
    estimates.add(t, row_text(label, determined ? reconstructor.estimates() : empty));
    if (deviations)
      deviations->add(t, row_text(label, determined ? reconstructor.deviations() : empty));
  }
  estimates.finish();
  if (deviations) {
    deviations->finish();
    deviations->commit();
  }
  estimates.commit();
  return undetermined;
}

}  // namespace

std::string reconstruct_table(const ReconstructRequest& request, Log& log) {
  if (!request.check) require_free_files(request);
  const StoredModel model = read_model(request.model);
  const InputContext context({}, options_for(request), log);
  const Readings readings = read_later_readings(context, request.readings, model.ids,
                                                ReadingsUse::estimation, model.history);
  context.require_settings_applied();
  log.print_notes(request.check);
  const auto values = readings.history.values.array();
  const ValueRange& limits = model.prior.limits;
  if (const Index outside = (values < limits.least || values > limits.most).count(); outside > 0) {
    log.warn(
        fmt::format("{}: {} outside the model's limits, {} to {}, to which all estimates are cut",
                    readings.source, counted(outside, "reading"), limits.least, limits.most));
  }
  if (request.check) return "";

  const Prior prior = prior_for(model, readings);
  Sensors sensors;
  for (Index i = 0; i < count_of(model.ids); ++i) {
    if (readings.present[i]) sensors.indices.push_back(i);
  }
  sensors.prior = gather_prior({}, prior, sensors.indices);
  sensors.noise = model.noise(sensors.indices);
  if (const Index undetermined = write_estimates(request, model.ids, prior, sensors, readings);
      undetermined > 0) {
    log.warn(
        fmt::format("{} row(s) have too few readings to determine the field without a prior, and "
                    "are left empty",
                    undetermined));
  }
  return fmt::format("Estimated {} nodes in {} rows from the readings of {}; wrote {}\n",
                     model.ids.size(), readings.history.times.size(), sensors.indices.size(),
                     printable(request.estimates.string() +
                               (request.deviations ? " and " + request.deviations->string() : "")));
}

}  // namespace vantage
