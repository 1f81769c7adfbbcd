#include "vantage/sim/run/reconstruct.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/later_readings.hpp"
#include "vantage/sim/output/csv_writer.hpp"
#include "vantage/sim/output/model_store.hpp"
#include "vantage/sim/scenario/scenario.hpp"

namespace vantage {

namespace {

void require_distinct_files(const ReconstructRequest& request) {
  const auto same = [](const Path& a, const Path& b) {
    std::error_code ignored;
    return weakly_canonical(absolute(a), ignored) == weakly_canonical(absolute(b), ignored);
  };
  for (const Path& written : {request.estimates, request.deviations.value_or(request.estimates)}) {
    if (std::ranges::any_of(request.readings,
                            [&](const Path& read) { return same(written, read); }))
      throw InputError(written.string() +
                       ": this is the file of readings, which would be overwritten");
  }
  if (request.deviations && same(*request.deviations, request.estimates))
    throw InputError("--out and --sd name the same file");
}

InputOptions options_for(const ReconstructRequest& request) {
  const auto path = settings_of_model(request.model);
  if (!path) return request.input;
  return inherit_options(request.input, parse_input_options(parse_document(
                                            read_text({}, *path).part, path->string())));
}

std::string table_text(const Readings& readings, const std::vector<std::string>& ids,
                       const RowMatrix& values) {
  CsvWriter csv;
  csv.text(readings.time_header);
  for (const auto& id : ids) csv.text(id);
  csv.end_row();
  for (Index t = 0; t < values.rows(); ++t) {
    csv.text(readings.time_labels[t]);
    for (const double value : values.row(t)) csv.number(value);
    csv.end_row();
  }
  return csv.str();
}

}  // namespace

std::string reconstruct_table(const ReconstructRequest& request, Log& log) {
  if (!request.check) require_distinct_files(request);
  StoredModel model = read_model(request.model);
  const InputContext context({}, options_for(request), log);
  const Readings readings = read_later_readings(context, request.readings, model.ids,
                                                ReadingsUse::estimation, model.history);
  context.require_settings_applied();
  log.print_notes(request.check);
  if (request.check) return "";
  const TimeKind time_kind = model.history.timeline.kind;
  if (readings.record.timeline.kind != time_kind) {
    if (model.prior.seasonal.cols() > 0) {
      throw error_at(
          readings.source, 1,
          fmt::format("the model has seasons, so it needs times that are {}, as in its history",
                      time_kind == TimeKind::date ? "dates" : "numbers"));
    }
    model.prior.dynamics.step = 0;
  }
  Sensors sensors;
  for (Index i = 0; i < count_of(model.ids); ++i) {
    if (readings.present[i]) sensors.indices.push_back(i);
  }
  sensors.prior = gather_prior({}, model.prior, sensors.indices);
  sensors.noise = model.noise(sensors.indices);

  // Rows are filtered in order of time, and written in the order in which they came.
  const History& history = readings.history;
  std::vector<Index> order(history.times.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index t) { return history.times[t]; });
  RowMatrix estimates =
      RowMatrix::Constant(history.values.rows(), history.values.cols(), std::nan(""));
  RowMatrix deviations = request.deviations ? estimates : RowMatrix();
  Reconstructor reconstructor(model.prior, sensors);
  Index undetermined = 0;
  for (const Index t : order) {
    if (!reconstructor.step(history.times[t], history.values.row(t)(sensors.indices))) {
      ++undetermined;
      continue;
    }
    estimates.row(t) = reconstructor.estimates();
    if (request.deviations) deviations.row(t) = reconstructor.deviations();
  }
  if (undetermined > 0)
    log.warn(
        fmt::format("{} row(s) have too few readings to determine the field without a prior, and "
                    "are left empty",
                    undetermined));

  const auto write = [&](const Path& path, const RowMatrix& values) {
    replace_file({}, path,
                 [&](SharedFile& file) { file.append(table_text(readings, model.ids, values)); });
  };
  if (request.deviations) write(*request.deviations, deviations);
  write(request.estimates, estimates);
  return fmt::format("Estimated {} nodes in {} rows from the readings of {}; wrote {}\n",
                     model.ids.size(), order.size(), sensors.indices.size(),
                     printable(request.estimates.string() +
                               (request.deviations ? " and " + request.deviations->string() : "")));
}

}  // namespace vantage
