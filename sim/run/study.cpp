#include "vantage/sim/run/study.hpp"

#include <fmt/core.h>

#include <cmath>

#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/later_readings.hpp"
#include "vantage/sim/output/model_store.hpp"
#include "vantage/sim/report/report.hpp"
#include "vantage/sim/report/terminal.hpp"
#include "vantage/sim/study/design_files.hpp"
#include "vantage/sim/study/summary.hpp"

namespace vantage {

namespace {

/// Checks the limits that counting settles, before any time goes into the prior.
void check_limits(const Scenario& scenario, const Inputs& inputs) {
  const DesignSpec& spec = scenario.design;
  const bool only_given = spec.methods.size() == 1 && spec.methods.front()->name == "given";
  const Index owned = inputs.nodes().owned();
  const Basis stand_in{{}, {}, std::make_shared<RowMatrix>(RowMatrix::Ones(owned, 1))};
  const Prior prior = spectral_prior(stand_in, Vector::Zero(1), Vector::Ones(1));
  const Planner planner(scenario, inputs);
  for (const double budget : planner.budgets()) {
    if (std::isnan(budget)) continue;
    const Problem problem = planner.pose(prior, budget, 1);
    if (!only_given) planner.require_feasible(problem);
    if (const Method* given = find_method("given"); std::ranges::count(spec.methods, given) > 0) {
      DesignContext context = planner.context_for(problem, 0);
      planner.propose_checked(*given, context);
    }
  }
}

/// The keys that the history was read with, and what reading it has settled.
std::string history_settings(const Scenario& scenario, const Inputs& inputs) {
  Setting settings = parse_document("{input: {}}", "input", false);
  if (const Setting* input = scenario.document.find("input"))
    put_setting(settings, "input", *input);
  const InputOptions options =
      inputs.history ? options_after(scenario.input, *inputs.history) : scenario.input;
  for (const auto& [key, text] : {std::pair("input.date_order", options.date_order),
                                  std::pair("signal.variables", options.variable)}) {
    if (!text.empty()) put_setting(settings, key, Setting::scalar(text, true, key));
  }
  return document_text(settings);
}

std::string sizes_text(const Inputs& inputs) {
  std::string text =
      fmt::format("nodes       {}\nedges       {}\ncomponents  {}\n", inputs.nodes().total(),
                  inputs.graph.edges, inputs.components.count);
  if (!inputs.band.empty())
    text += fmt::format("band        {} eigenvectors\n", inputs.band.size());
  if (inputs.history)
    text += fmt::format("history     {} rows\n", inputs.history->history.times.size());
  if (inputs.replay)
    text += fmt::format("replay      {} rows\n", inputs.replay->history.times.size());
  return text;
}

void store_model(OutputFolder& folder, const Scenario& scenario, const Inputs& inputs,
                 const Belief& belief) {
  const auto& own_noise = inputs.attributes.noise;
  const Index owned = inputs.nodes().owned();
  const Vector noise = own_noise.empty()
                           ? Vector::Constant(owned, noise_levels(scenario, inputs, belief).front())
                           : Vector(Vector::Map(own_noise.data(), owned));
  write_model(folder, inputs.list, inputs.to_listed,
              {belief.prior,
               noise,
               inputs.history ? inputs.history->record : ReadingsRecord(),
               history_settings(scenario, inputs),
               {}});
}

}  // namespace

std::string run_study(const Communicator& comm, const Scenario& scenario, const Path& folder_path,
                      Log& log) {
  StageClock clock;
  Inputs inputs = load_inputs(comm, scenario, log);
  log.print_notes();
  check_limits(scenario, inputs);
  OutputFolder folder(
      comm, folder_path,
      {"summary.json", "designs.csv", "designs.geojson", "next_sites.csv", "nodes.csv", "discs.csv",
       "routes.csv", "report.html", "scenario.yaml", "model"});
  log.progress(
      fmt::format("graph: {} nodes, {} edges", inputs.nodes().total(), inputs.graph.edges));
  const Belief belief = build_belief(scenario, inputs, clock, log);

  clock.enter("discs");
  log.progress("discs");
  const CoherenceDiscs coherence = coherence_discs(inputs, belief.prior, scenario.discs);
  clock.enter("output");
  Report report(scenario, inputs, belief, coherence);
  inputs.graph.weights = {};
  // The factor is the largest thing to write, and the memory that the solver has freed is still in
  // one piece.
  if (scenario.store_model) store_model(folder, scenario, inputs, belief);
  CaseDiscMaker disc_maker(belief.prior, scenario.discs);
  std::optional<SharedFile> discs_file;
  if (scenario.discs != DiscMode::off) discs_file = start_discs_file(folder);

  const auto results = run_cases(scenario, inputs, belief, clock, log, [&](const CaseView& view) {
    clock.enter("discs");
    const auto discs = discs_file ? std::optional(disc_maker.discs_of(view)) : std::nullopt;
    clock.enter("output");
    if (discs && discs_file) append_discs(*discs_file, inputs, view.result.number, *discs);
    report.add_case(view, discs ? &*discs : nullptr);
  });

  log.progress("writing the results");
  write_nodes(folder, inputs, coherence);
  write_designs(folder, inputs.list, results);
  if (inputs.network) write_routes(folder, inputs, *inputs.network);

  folder.create("scenario.yaml").append_once(document_text(scenario.document));
  Json summary = summarise(scenario, inputs, belief, results, coherence.exact, log);
  const Json read = summarise_reading(inputs, log);
  folder.create("report.html").append_once(comm.is_root() ? report.html(summary, read) : "");
  add_run_costs(summary, comm, clock);
  summary["read"] = read;
  folder.create("summary.json").append_once(json_text(summary));
  folder.commit();
  return fmt::format(
      "{}\nResults are in {}; open {}\n",
      terminal_report(summary, results, inputs.nodes().space, !scenario.design.cost_column.empty()),
      printable(folder_path.string()), printable((folder_path / "report.html").string()));
}

std::string check_study(const Communicator& comm, const Scenario& scenario, Log& log) {
  const Inputs inputs = load_inputs(comm, scenario, log);
  log.print_notes();
  check_limits(scenario, inputs);
  return sizes_text(inputs) + fmt::format("cases       {}\nmemory      about {} over all ranks\n",
                                          scenario.cases(),
                                          size_text(inputs.memory + 3e7 * comm.size()));
}

std::string describe_inputs(const Communicator& comm, const Scenario& scenario, Log& log) {
  const Inputs inputs = load_inputs(comm, scenario, log);
  log.print_notes(true);
  return sizes_text(inputs);
}

}  // namespace vantage
