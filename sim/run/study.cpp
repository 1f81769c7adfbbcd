#include "vantage/sim/run/study.hpp"

#include <fmt/core.h>

#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/results_folder.hpp"
#include "vantage/sim/output/stores/basis_store.hpp"
#include "vantage/sim/output/terminal.hpp"
#include "vantage/sim/settings/sweep.hpp"
#include "vantage/sim/study/cases.hpp"
#include "vantage/sim/study/forecast.hpp"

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

struct FoundBasis {
  std::optional<Basis> basis = {};
  bool reused = false;
};

/// The band's eigenvectors, through the file of output.basis if there is one.
FoundBasis find_basis(const Scenario& scenario, const Inputs& inputs, Log& log) {
  const auto& file = scenario.basis_file;
  if (!file) return {solve_band(scenario, inputs, log)};
  const std::uint64_t key = basis_key(inputs.graph, scenario.graph.laplacian, inputs.band);
  if (auto stored = load_basis(*file, inputs.nodes(), inputs.band, key, log))
    return {std::move(stored), true};
  Basis basis = solve_band(scenario, inputs, log);
  store_basis(*file, inputs.nodes(), basis, key, log);
  return {std::move(basis)};
}

/// The stages before a study's cases, for one variant after another. Each is kept while what it
/// depends on stays the same. All calls are collective.
class Stages {
 public:
  Stages(const Communicator& comm, Log& log) : comm_(comm), log_(log), loader_(comm, log) {}

  /// The run is taken to last `times` as long as its reading, until that tells more.
  const Inputs& read(const Scenario& scenario, bool last, double times) {
    if (!loader_.has_graph_of(scenario)) {
      model_.reset();
      ++made_.graphs;
      const double forecast = Forecast::reading(
          scenario.files, scenario.graph.generate ? scenario.graph.generate->nodes : 0,
          comm_.size());
      if (made_.graphs == 1) log_.progress().plan(times * forecast);
      log_.progress().begin("reading the inputs and building the graph", forecast);
    }
    return loader_.load(scenario, last);
  }

  const Inputs& read_and_check(const Scenario& scenario, bool last, double times) {
    const Inputs& inputs = read(scenario, last, times);
    log_.print_notes();
    check_limits(scenario, inputs, log_);
    return inputs;
  }

  const FittedModel& fit(const Scenario& scenario, const Inputs& inputs, StageClock& clock) {
    const std::string settings = prior_fingerprint(scenario, inputs);
    if (model_ && settings == settings_) {
      set_noise(scenario, inputs, *model_);
      return *model_;
    }
    clock.enter("spectrum");
    std::optional<Basis> basis;
    if (model_ && model_->basis && model_->basis->band == inputs.band)
      basis = std::move(model_->basis);
    model_.reset();
    if (!basis && !inputs.band.empty()) {
      FoundBasis found = find_basis(scenario, inputs, log_);
      basis = std::move(found.basis);
      made_.basis_from_file = found.reused;
      ++made_.bases;
    }
    if (inputs.has_history()) clock.enter("learning");
    settings_ = settings;
    ++made_.priors;
    return model_.emplace(fit_model(scenario, inputs, std::move(basis), log_));
  }

  const StagesMade& made() const { return made_; }

 private:
  Communicator comm_;
  Log& log_;
  InputLoader loader_;
  std::optional<FittedModel> model_;
  std::string settings_;
  StagesMade made_;
};

/// Calls work(variant, how many are left with it). Its errors name the variant, and so do the
/// warnings that the first did not give.
void for_each_variant(const Scenario& scenario, Log& log,
                      const std::function<void(const Scenario&, Index)>& work) {
  const auto variants = variants_to_run(scenario);
  for (Index left = count_of(variants); const Scenario* variant : variants) {
    if (variant != variants.front()) log.set_context(variant_text(*variant));
    try {
      work(*variant, left--);
    } catch (const OptionError& error) {
      throw InputError(variant->error(error.key(), error.cause()).what() + variant_text(*variant));
    } catch (const InputError& error) {
      throw InputError(error.what() + variant_text(*variant));
    }
  }
  log.set_context("");
}

/// The files are opened once the inputs have passed their checks.
std::string run_into(const Communicator& comm, const Scenario& scenario,
                     const std::function<std::unique_ptr<FileSink>()>& open, Log& log,
                     std::optional<Model>* kept = nullptr) {
  constexpr double kRunOverReading = 6;
  StageClock clock;
  Stages stages(comm, log);
  std::optional<ResultsFolder> folder;
  TerminalReport terminal;
  Index cases = 0;
  for_each_variant(scenario, log, [&](const Scenario& variant, Index left) {
    const auto times = static_cast<double>(left);
    clock.enter("graph");
    const Inputs& inputs = stages.read_and_check(variant, left == 1, kRunOverReading * times);
    const Forecast forecast(variant, inputs);
    const double fitting = folder ? 0 : forecast.fitting();
    if (!folder) folder.emplace(comm, open(), scenario, kept);
    log.progress().plan(fitting + times * forecast.cases());

    const FittedModel& model = stages.fit(variant, inputs, clock);
    const Results results = run_cases(variant, inputs, model, cases + 1, clock, log);
    cases += count_of(results.cases);

    clock.enter("output");
    log.progress().begin("writing the results", forecast.writing());
    folder->add(variant, inputs, model, results, stages.made());
    terminal.add(variant, inputs, results);
  });
  folder.value().publish(stages.made(), clock, log);
  return terminal.text();
}

}  // namespace

std::string run_study(const Communicator& comm, const Scenario& scenario, const Path& path,
                      Log& log) {
  const auto open = [&] { return claim_results_folder(comm, path, scenario); };
  return fmt::format("{}\nResults are in {}; open {}\n", run_into(comm, scenario, open, log),
                     printable(path.string()), printable((path / "report.html").string()));
}

std::string run_study(const Communicator& comm, const Scenario& scenario, FileContents& files,
                      std::optional<Model>& model, Log& log) {
  return run_into(
      comm, scenario, [&] { return std::make_unique<MemorySink>(comm, files); }, log, &model);
}

std::string check_study(const Communicator& comm, const Scenario& scenario, Log& log) {
  constexpr double kBytesPerRank = 3e7;  // the program and its libraries
  Stages stages(comm, log);
  std::string sizes;
  double memory = 0;
  for_each_variant(scenario, log, [&](const Scenario& variant, Index left) {
    const Inputs& inputs = stages.read_and_check(variant, left == 1, 1);
    if (sizes.empty()) sizes = sizes_text(inputs);
    memory = std::max(memory, inputs.memory);
  });
  if (!scenario.variants.empty())
    sizes +=
        fmt::format("variants    {}: the sizes are the first's, and the memory the largest's\n",
                    scenario.variants.size());
  return sizes + fmt::format("cases       {}\nmemory      about {} over all ranks\n",
                             scenario.all_cases, size_text(memory + kBytesPerRank * comm.size()));
}

std::string describe_inputs(const Communicator& comm, const Scenario& scenario, Log& log) {
  Stages stages(comm, log);
  const Inputs& inputs = stages.read(*variants_to_run(scenario).front(), true, 1);
  log.print_notes(true);
  return sizes_text(inputs) + layout_block(scenario, inputs);
}

}  // namespace vantage
