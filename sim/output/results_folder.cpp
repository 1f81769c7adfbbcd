#include "vantage/sim/output/results_folder.hpp"

#include "vantage/sim/input/readings/later_readings.hpp"
#include "vantage/sim/output/design_files.hpp"
#include "vantage/sim/output/node_tables.hpp"
#include "vantage/sim/output/report/report.hpp"
#include "vantage/sim/output/stores/model_store.hpp"
#include "vantage/sim/output/summary.hpp"

namespace vantage {

namespace {

/// The keys that the history was read with, and what reading it has settled.
std::string history_settings(const Scenario& scenario, const Inputs& inputs) {
  Setting settings = parse_document("{input: {}}", "input", false);
  if (const Setting* input = scenario.document.find("input"))
    put_setting(settings, "input", *input);
  const auto& history = inputs.variables.front().history;
  const InputOptions options = history ? options_after(scenario.input, *history) : scenario.input;
  if (!options.date_order.empty())
    put_setting(settings, "input.date_order", Setting::scalar(options.date_order, true, "input"));
  Setting names = parse_document("[]", "input", false);
  for (const auto& name : options.variables)
    names.items.push_back(Setting::scalar(name, true, "input"));
  if (!names.items.empty())
    put_setting(settings, "signal.variables",
                names.items.size() == 1 ? names.items.front() : names);
  return document_text(settings);
}

/// A stored scenario may be run again into its own folder, if it would be written back as it is.
std::vector<Path> files_to_keep(const Communicator& comm, const Scenario& scenario,
                                const Path& folder) {
  std::vector<Path> files = scenario.files;
  comm.agree([&] {
    if (!comm.is_root()) return;
    std::erase_if(files, [&](const Path& file) {
      return is_same_entry(file, folder / "scenario.yaml") && exists(file) &&
             read_range(file, 0, size_of_file(file)) == document_text(scenario.document);
    });
  });
  return files;
}

}  // namespace

ResultsFolder::ResultsFolder(const Path& path, const Scenario& scenario, const Inputs& inputs)
    : scenario_(scenario),
      inputs_(inputs),
      folder_(inputs.comm(), path,
              {"summary.json", "designs.csv", "designs.geojson", "next_sites.csv", "nodes.csv",
               "discs.csv", "routes.csv", "report.html", "scenario.yaml", "model", "alignment.csv"},
              files_to_keep(inputs.comm(), scenario, path)) {}

void ResultsFolder::add_model(const FittedModel& model) {
  if (!scenario_.store_model || !model.has_prior()) return;
  StoredModel stored{{},
                     model.correlation.whole,
                     scenario_.signal.kernel,
                     inputs_.raster,
                     history_settings(scenario_, inputs_)};
  for (const Variable& variable : inputs_.variables) {
    stored.variables.push_back({variable.name, model.variables[stored.variables.size()].prior,
                                node_noise(inputs_, model.noise_levels.front()),
                                variable.history ? variable.history->record : ReadingsRecord()});
  }
  write_model(folder_, inputs_.list, inputs_.to_listed, stored);
}

void ResultsFolder::publish(const FittedModel& model, const Results& results, bool basis_reused,
                            StageClock& clock, const Log& log) {
  add_model(model);
  write_nodes(folder_, inputs_, results.coherence);
  if (scenario_.discs != DiscMode::off) {
    if (model.has_prior()) write_discs(folder_, inputs_, results.cases);
    write_alignment(folder_, inputs_, results.cases);
  }
  write_designs(folder_, inputs_.list, results.cases);
  if (inputs_.network) write_routes(folder_, inputs_, *inputs_.network);
  folder_.create("scenario.yaml").append_once(document_text(scenario_.document));

  Json summary = summarise(scenario_, inputs_, model, results, basis_reused, log);
  const Json read = summarise_reading(inputs_, log);
  const std::string page = report_html(scenario_, inputs_, model, results, summary, read);
  folder_.create("report.html").append_once(page);
  add_run_costs(summary, inputs_.comm(), clock);
  summary["read"] = read;
  folder_.create("summary.json").append_once(json_text(summary));
  folder_.commit();
}

}  // namespace vantage
