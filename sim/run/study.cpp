#include "vantage/sim/run/study.hpp"

#include <fmt/core.h>

#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/results_folder.hpp"
#include "vantage/sim/output/stores/basis_store.hpp"
#include "vantage/sim/output/terminal.hpp"
#include "vantage/sim/study/cases.hpp"
#include "vantage/sim/study/forecast.hpp"
#include "vantage/sim/study/planner.hpp"

namespace vantage {

namespace {

std::string sizes_text(const Inputs& inputs) {
  std::string text =
      fmt::format("nodes       {}\nedges       {}\ncomponents  {}\n", inputs.nodes().total(),
                  inputs.graph.edges, inputs.components.count);
  if (!inputs.band.empty())
    text += fmt::format("band        {} eigenvectors\n", inputs.band.size());
  for (const Variable& variable : inputs.variables) {
    const std::string of = variable.name.empty() ? "" : " of " + printable(variable.name);
    if (variable.history) text += fmt::format("history     {} rows{}\n", variable.rows(), of);
    if (variable.replay)
      text += fmt::format("replay      {} rows{}\n", variable.replay->history.times.size(), of);
  }
  return text;
}

/// The run is taken to last `times` as long as its reading, until that tells more.
Inputs read_inputs(const Communicator& comm, const Scenario& scenario, double times, Log& log) {
  const double forecast = Forecast::reading(
      scenario.files, scenario.graph.generate ? scenario.graph.generate->nodes : 0, comm.size());
  log.progress().plan(times * forecast);
  log.progress().begin("reading the inputs and building the graph", forecast);
  return load_inputs(comm, scenario, log);
}

Inputs checked_inputs(const Communicator& comm, const Scenario& scenario, double times, Log& log) {
  Inputs inputs = read_inputs(comm, scenario, times, log);
  log.print_notes();
  Planner(scenario, inputs).check_limits(log);
  return inputs;
}

struct FoundBasis {
  std::optional<Basis> basis = {};
  bool reused = false;
};

/// The band's eigenvectors, through the file of output.basis if there is one.
FoundBasis find_basis(const Scenario& scenario, const Inputs& inputs, Log& log) {
  if (inputs.band.empty()) return {};
  const auto& file = scenario.basis_file;
  if (!file) return {solve_band(scenario, inputs, log)};
  const std::uint64_t key = basis_key(inputs.graph, scenario.graph.laplacian, inputs.band);
  if (auto stored = load_basis(*file, inputs.nodes(), inputs.band, key, log))
    return {std::move(stored), true};
  Basis basis = solve_band(scenario, inputs, log);
  store_basis(*file, inputs.nodes(), basis, key, log);
  return {std::move(basis)};
}

}  // namespace

std::string run_study(const Communicator& comm, const Scenario& scenario, const Path& path,
                      Log& log) {
  constexpr double kRunOverReading = 6;
  StageClock clock;
  const Inputs inputs = checked_inputs(comm, scenario, kRunOverReading, log);
  ResultsFolder folder(path, scenario, inputs);
  const Forecast forecast(scenario, inputs);
  log.progress().plan(forecast.total());

  clock.enter("spectrum");
  const FoundBasis found = find_basis(scenario, inputs, log);
  if (inputs.has_history()) clock.enter("learning");
  const FittedModel model = fit_model(scenario, inputs, found.basis, log);

  const Results results = run_cases(scenario, inputs, model, clock, log);

  clock.enter("output");
  log.progress().begin("writing the results", forecast.writing());
  folder.publish(model, results, found.reused, clock, log);
  return fmt::format("{}\nResults are in {}; open {}\n", terminal_report(scenario, inputs, results),
                     printable(path.string()), printable((path / "report.html").string()));
}

std::string check_study(const Communicator& comm, const Scenario& scenario, Log& log) {
  constexpr double kBytesPerRank = 3e7;  // the program and its libraries
  const Inputs inputs = checked_inputs(comm, scenario, 1, log);
  return sizes_text(inputs) + fmt::format("cases       {}\nmemory      about {} over all ranks\n",
                                          scenario.cases(),
                                          size_text(inputs.memory + kBytesPerRank * comm.size()));
}

std::string describe_inputs(const Communicator& comm, const Scenario& scenario, Log& log) {
  const Inputs inputs = read_inputs(comm, scenario, 1, log);
  log.print_notes(true);
  return sizes_text(inputs);
}

}  // namespace vantage
