#include "vantage/sim/run/write_estimates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/store/files/shared_file.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/csv_writer.hpp"
#include "vantage/sim/output/estimates/estimate_file.hpp"

namespace vantage {

namespace {

ModelReconstruction reconstruction_of(const Model& model, LaterTable& table,
                                      const EstimateOptions& options) {
  try {
    return {model, std::move(table.readings), options};
  } catch (const InputError& error) {
    throw error_at(table.read.front().source, 1, error.what());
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

/// With the columns of screened.csv. `ids` are those of the nodes that the table was read for.
std::string screened_text(const LaterTable& table, const std::vector<std::string>& ids) {
  CsvWriter csv;
  csv.raw("station,time,value,reason,variable").end_row();
  for (const Readings& read : table.read) {
    for (const SetAsideReading& reading : read.screened) {
      csv.text(ids[reading.column])
          .text(reading.label)
          .number(reading.value)
          .raw(name_of(reading.fault));
      csv.text(read.variable).end_row();
    }
  }
  return csv.str();
}

std::string names_of_files(const EstimateRequest& request) {
  std::vector<std::string> names;
  names.reserve(request.files.size() + 1);
  for (const auto& [statistic, path] : request.files) names.push_back(path.string());
  if (request.screened) names.push_back(request.screened->string());
  const std::string last = std::move(names.back());
  names.pop_back();
  return printable(names.empty() ? last : fmt::format("{} and {}", fmt::join(names, ", "), last));
}

}  // namespace

WrittenEstimates write_estimates(const Model& model, LaterTable& table,
                                 const std::vector<std::string>& table_ids,
                                 const EstimateRequest& request, const EstimateOptions& options) {
  Log& log = table.context.log;
  const bool circular = table.context.options.circular.value_or(false);
  if (circular && options.threshold)
    throw InputError("--threshold: directions have no above and below");
  const ModelReconstruction reconstruction = reconstruction_of(model, table, options);
  if (reconstruction.approximates_kernel())
    log.warn(fmt::format("with over {} sensors the kriging is approximate",
                         ModelReconstruction::kMaxKrigedSensors));
  if (request.smooths && !reconstruction.has_dynamics())
    log.warn("--smooth changes nothing: in this model one row says nothing of the next");
  const Readings& first = table.read.front();
  const auto labels = row_labels(reconstruction, table.read, table.variables);
  const auto ids = model.ids->all();
  EstimateLayout layout{model,
                        ids,
                        output_names(model, first),
                        first.time_header,
                        first.record.timeline.kind,
                        reconstruction.times(),
                        labels,
                        reconstruction.runs_in_order()};
  std::vector<std::pair<Statistic, std::unique_ptr<EstimateFile>>> files;
  for (const auto& [statistic, path] : request.files) {
    layout.statistic = statistic;
    files.emplace_back(statistic,
                       request.arrays != nullptr ? estimate_arrays(*request.arrays, layout)
                       : names_map(path)         ? estimate_maps(path, layout, table.context.room())
                                                 : estimate_table(path, layout));
  }
  std::optional<Replacement> screened;
  if (request.screened && request.arrays != nullptr)
    request.arrays->screened = screened_text(table, table_ids);
  if (request.screened && request.arrays == nullptr)
    screened.emplace(Communicator(), *request.screened)
        .file()
        .append(screened_text(table, table_ids));
  double done = 0;
  const Index undetermined = reconstruction.run([&](Index row, const RowStatistics& found) {
    log.progress().advance(++done / static_cast<double>(labels.size()));
    for (const auto& [statistic, file] : files) {
      const Matrix& values = found[static_cast<int>(statistic)];
      if (circular && statistic != Statistic::deviation) {
        file->add(row, values.unaryExpr([](double degrees) { return wrapped(degrees, 360); }));
      } else {
        file->add(row, values);
      }
    }
  });
  for (const auto& file : files) file.second->finish();
  if (screened) screened->commit();
  for (; !files.empty(); files.pop_back()) files.back().second->commit();
  if (undetermined > 0) {
    log.warn(
        fmt::format("{} row(s) have too few readings to determine the field without a prior, and "
                    "are left empty",
                    undetermined));
  }
  return {count_of(labels), names_of_files(request)};
}

}  // namespace vantage
