#include "vantage/sim/output/results_folder.hpp"

#include "vantage/core/store/model_store.hpp"
#include "vantage/sim/output/design_files.hpp"
#include "vantage/sim/output/edge_tables.hpp"
#include "vantage/sim/output/node_tables.hpp"
#include "vantage/sim/output/report/case_maps.hpp"
#include "vantage/sim/output/screened_file.hpp"
#include "vantage/sim/output/stores/history_settings.hpp"
#include "vantage/sim/output/summary.hpp"

namespace vantage {

namespace {

/// The user's own methods are named, so that it cannot run without them unnoticed.
std::string scenario_text(const Scenario& scenario) {
  if (scenario.user_methods.empty()) return document_text(scenario.document);
  std::list<Setting> names;
  for (const Method* method : scenario.design.methods)
    names.push_back(Setting::scalar(std::string(method->name), true, ""));
  Setting document = scenario.document;
  put_setting(document, "design.methods", Setting::list(std::move(names), ""));
  return document_text(document);
}

/// A stored scenario may be run again into its own folder, if it would be written back as it is.
std::vector<Path> files_to_keep(const Communicator& comm, const Scenario& scenario,
                                const Path& folder) {
  std::vector<Path> files = scenario.files;
  comm.agree([&] {
    if (!comm.is_root()) return;
    std::erase_if(files, [&](const Path& file) {
      return is_same_entry(file, folder / "scenario.yaml") && exists(file) &&
             read_range(file, 0, size_of_file(file)) == scenario_text(scenario);
    });
  });
  return files;
}

}  // namespace

std::vector<std::string> result_names() {
  return {"summary.json",  "designs.csv", "designs.geojson", "next_sites.csv", "nodes.csv",
          "discs.csv",     "routes.csv",  "report.html",     "scenario.yaml",  "model",
          "alignment.csv", "motes.csv",   "site_advice.csv", "screened.csv",   "results.csv",
          "means.csv",     "edges.csv",   "links.csv"};
}

std::unique_ptr<OutputFolder> claim_results_folder(const Communicator& comm, const Path& path,
                                                   const Scenario& scenario) {
  return std::make_unique<OutputFolder>(comm, path, result_names(),
                                        files_to_keep(comm, scenario, path));
}

Json write_cases(CaseTables* tables, const Scenario& whole, const Scenario& variant,
                 const Inputs& inputs, const FittedModel& model, const Results& results,
                 Index room) {
  FileContents texts;
  MemorySink memory(inputs.comm(), texts);
  CaseTables in_memory(memory);
  CaseTables& to = tables != nullptr ? *tables : in_memory;
  if (variant.discs != DiscMode::off) {
    if (model.has_prior()) write_discs(to, inputs, results.cases);
    write_alignment(to, inputs, results.cases);
  }
  Json cases;
  write_designs(to, inputs.list, variant.widest_space, results.cases, cases["features"]);
  if (variant.is_placement()) write_site_advice(to, inputs.list, results.cases);
  if (inputs.network) write_motes(to, inputs, results.cases);
  cases["tables"] = texts;
  for (const CaseResult& result : results.cases)
    cases["results"].push_back(summarise_case(variant, inputs, results, result));
  cases["maps"] = case_maps(whole, variant, inputs, model, results, room);
  return cases;
}

ResultsFolder::ResultsFolder(const Communicator& comm, std::unique_ptr<FileSink> folder,
                             const Scenario& scenario, std::optional<Model>* kept)
    : comm_(comm),
      scenario_(scenario),
      folder_(std::move(folder)),
      tables_(*folder_),
      kept_(kept) {}

void ResultsFolder::add_model(const Scenario& variant, const Inputs& inputs,
                              const FittedModel& model) {
  if (!variant.store_model || !model.has_prior()) return;
  Model stored = model.model;
  stored.reading_settings = history_settings(variant, inputs);
  write_model(*folder_, stored, "model/");
  if (kept_ != nullptr) *kept_ = gather_model(stored);
}

void ResultsFolder::start(const Scenario& variant, const Inputs& inputs, const FittedModel& model,
                          const Results& results, bool basis_reused) {
  add_model(variant, inputs, model);
  write_nodes(*folder_, inputs, results.coherence);
  write_screened(*folder_, inputs);
  if (variant.writes_edges) write_edges(*folder_, inputs);
  if (inputs.network) write_routes(*folder_, inputs, *inputs.network);
  summary_ = summarise_model(variant, inputs, model, results, basis_reused);
  read_ = summarise_reading(inputs);
  report_.emplace(variant, inputs, model, results);
}

void ResultsFolder::add(Json cases) {
  for (const auto& table : cases["tables"].items())
    tables_.append(table.key(), table.value().get_ref<const std::string&>());
  if (cases["features"].is_array() && features_.is_null()) features_ = Json::array();
  for (Json& feature : cases["features"]) features_.push_back(std::move(feature));
  for (Json& result : cases["results"]) {
    const Index number = result["case"];
    summary_["results"][number - 1] = std::move(result);
  }
  report_.value().add(std::move(cases["maps"]));
}

Json ResultsFolder::write_figures(std::vector<CaseFigures> figures, const Log& log) {
  std::ranges::sort(figures, {},
                    [](const CaseFigures& row) { return std::pair(row.replicate, row.number); });
  const Json means = means_of(figures, summary_["results"]);
  const bool has_seeds = comm_.any(means.size() < figures.size());
  folder_->create("results.csv").append_once(results_table(figures, summary_["results"]));
  if (has_seeds) folder_->create("means.csv").append_once(means_table(means));
  if (features_.is_array()) {
    folder_->create("designs.geojson")
        .append_once(json_text({{"type", "FeatureCollection"}, {"features", features_}}, -1));
  }
  folder_->create("scenario.yaml").append_once(scenario_text(scenario_));
  summary_["warnings"] = log.warnings();
  read_["notes"] = log.notes();
  folder_->create("report.html")
      .append_once(comm_.is_root() ? std::move(report_).value().html(summary_, read_, means) : "");
  return has_seeds ? means : Json();
}

void ResultsFolder::publish(const StagesMade& made, const Json& costs) {
  summary_.update(costs);
  summary_["read"] = read_;
  if (!scenario_.variants.empty()) {
    summary_["sweep"] = {{"variants", scenario_.variants.size()},
                         {"graphs", made.graphs},
                         {"bases", made.bases},
                         {"priors", made.priors}};
  }
  folder_->create("summary.json").append_once(json_text(summary_));
  folder_->commit();
}

}  // namespace vantage
