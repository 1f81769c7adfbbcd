#include "vantage/sim/run/study.hpp"

#include <fmt/core.h>

#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/results_folder.hpp"
#include "vantage/sim/run/kept_stages.hpp"
#include "vantage/sim/run/task_runner.hpp"
#include "vantage/sim/settings/sweep.hpp"

namespace vantage {

namespace {

std::string sizes_text(const Inputs& inputs) {
  std::string text =
      fmt::format("nodes       {}\nedges       {}\ncomponents  {}\n", inputs.nodes().total(),
                  inputs.graph.edges, inputs.components.count);
  if (!inputs.band.empty())
    text += fmt::format("band        {} eigenvectors\n", inputs.band.size());
  for (std::size_t v = 0; const auto& [history, replay] : inputs.files) {
    const std::string& name = inputs.variables[v++].name;
    const std::string of = name.empty() ? "" : " of " + printable(name);
    if (history) text += fmt::format("history     {} rows{}\n", history->history.times.size(), of);
    if (replay) text += fmt::format("replay      {} rows{}\n", replay->history.times.size(), of);
  }
  return text;
}

/// The scenario's `input`, with what was found where it is silent.
std::string layout_block(const Scenario& scenario, const Inputs& inputs) {
  Setting block = Setting::map({}, "input");
  if (const Setting* given = scenario.document.find("input")) put_setting(block, "input", *given);
  for (const auto& [key, text] : inputs.layout) {
    if (scenario.find("input." + key) != nullptr ||
        (key == "where" && scenario.input.variables.size() > 1))
      continue;
    const bool is_text = key.starts_with("columns.") || key == "where";
    put_setting(
        block, "input." + key,
        is_text ? Setting::scalar(text, true, "input") : parse_assignment("input=" + text).value);
  }
  return block.items.empty() ? "" : document_text(block);
}

}  // namespace

std::string run_study(const Communicator& comm, const Scenario& scenario, const Path& path,
                      Log& log) {
  const auto open = [&](const Communicator& writers) {
    return claim_results_folder(writers, path, scenario);
  };
  return fmt::format("{}\nResults are in {}; open {}\n", run_tasks(comm, scenario, open, log),
                     printable(path.string()), printable((path / "report.html").string()));
}

std::string run_study(const Communicator& comm, const Scenario& scenario, FileContents& files,
                      std::optional<Model>& model, Log& log) {
  bool is_writer = false;
  const auto open = [&](const Communicator& writers) {
    is_writer = true;
    return std::make_unique<MemorySink>(writers, files);
  };
  std::string text = run_tasks(comm, scenario, open, log, &model);
  if (!comm.any(!is_writer)) return text;
  std::vector<std::string> parts;
  for (const auto& [name, bytes] : files) {
    if (comm.is_root()) parts.insert(parts.end(), {name, bytes});
  }
  parts = comm.gather_texts(parts);
  for (std::size_t k = 0; k < parts.size(); k += 2) files[parts[k]] = std::move(parts[k + 1]);
  return text;
}

std::string check_study(const Communicator& comm, const Scenario& scenario, Log& log) {
  constexpr double kBytesPerRank = 3e7;  // the program and its libraries
  KeptStages stages(comm, log);
  std::string sizes;
  double memory = 0;
  const auto variants = variants_to_run(scenario);
  for (const Scenario* variant : variants) {
    if (variant != variants.front()) log.hold_messages();
    with_context(*variant, variant_text(*variant), [&] {
      const Inputs& inputs = stages.read_and_check(*variant, variant == variants.back(), 1);
      if (sizes.empty()) sizes = sizes_text(inputs);
      memory = std::max(memory, inputs.memory);
    });
    log.take(log.release_messages(), variant_text(*variant));
  }
  if (scenario.replicates > 1) sizes += fmt::format("replicates  {}\n", scenario.replicates);
  if (!scenario.variants.empty())
    sizes +=
        fmt::format("variants    {}: the sizes are the first's, and the memory the largest's\n",
                    scenario.variants.size());
  return sizes + fmt::format("cases       {}\nmemory      about {} over all ranks\n",
                             scenario.all_cases, size_text(memory + kBytesPerRank * comm.size()));
}

std::string describe_inputs(const Communicator& comm, const Scenario& scenario, Log& log) {
  KeptStages stages(comm, log);
  const Inputs& inputs = stages.read(*variants_to_run(scenario).front(), true, 1);
  log.print_notes(true);
  return sizes_text(inputs) + layout_block(scenario, inputs);
}

}  // namespace vantage
