#include "vantage/sim/scenario/scenario.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/areas.hpp"
#include "vantage/sim/scenario/sections.hpp"
#include "vantage/sim/scenario/sweep.hpp"

namespace vantage {

namespace {

SimulationSpec parse_simulation(const Field& field, const PathResolver& paths, bool has_prior) {
  const Section section(field, {"trials", "estimator", "replay", "rounds"});
  // A trial of the smoothness estimate solves on the whole graph, and averages over it.
  return {section.get("trials", has_prior ? "1000" : "16").whole(0, 1'000'000'000),
          section.get("estimator", "mmse").choice({"mmse", "least_squares"}) == 1,
          paths.inputs(section, "replay"), section.get("rounds", "1").whole(1, 10'000'000)};
}

/// The setting at the longest start of a dotted key that the document has, and whether that is all.
std::pair<const Setting*, bool> nearest_setting(const Setting& document, std::string_view key) {
  const Setting* at = &document;
  while (!key.empty()) {
    const auto part = key.substr(0, key.find('.'));
    if (at->find(part) == nullptr) break;
    at = at->find(part);
    key.remove_prefix(std::min(key.size(), part.size() + 1));
  }
  return {at, key.empty()};
}

/// Refuses what can only be said of one variable.
void check_several_variables(const Scenario& scenario) {
  const SignalSpec& signal = scenario.signal;
  if (signal.variables.size() < 2) return;
  if (signal.history.empty())
    throw scenario.error("signal.variables", "names several, which needs signal.history");
  const NoiseSpec& noise = scenario.noise;
  if (!noise.column.empty() || std::ranges::any_of(noise.variances, [](double v) { return v > 0; }))
    throw scenario.error("noise.variance",
                         "is in the units of one variable, and there are several");
  if (signal.limits.value_or(ValueRange()) != ValueRange())
    throw scenario.error("signal.limits", "is in the units of one variable, and there are several");
  if (!scenario.unit.empty())
    throw scenario.error("output.unit", "is that of one variable, and there are several");
  if (scenario.simulation.least_squares)
    throw scenario.error("simulation.estimator", "must be mmse for several variables");
  if (scenario.network)
    throw scenario.error(
        "network", "is simulated for one variable; score the design for each with design.given");
}

/// Refuses what takes a prior, in a scenario that has none.
void check_without_prior(const Scenario& scenario) {
  if (scenario.signal.has_prior()) return;
  const std::string sources = "band, history, kernel or covariance";
  const DesignSpec& design = scenario.design;
  if (!design.any_method(&Abilities::needs_graph))
    throw scenario.error("signal", "needs " + sources);
  for (const Method* method : design.methods) {
    if (method->abilities.needs_prior)
      throw scenario.error("signal",
                           fmt::format("needs {} for the method {}", sources, method->name));
  }
  for (const auto& [key, set] :
       {std::pair("network", scenario.network.has_value()),
        std::pair("design.targets", design.has_targets()),
        std::pair("simulation.estimator", scenario.simulation.least_squares),
        std::pair("simulation.rounds", scenario.simulation.rounds > 1),
        std::pair("noise.variance", !scenario.noise.column.empty())}) {
    if (set) throw scenario.error(key, "as it is set needs a prior, and signal has no " + sources);
  }
}

}  // namespace

Path PathResolver::output(const Field& field) const {
  Path path = folder_ / field.text();
  field.replace_text(absolute(path).string());
  resolved_.push_back(path);
  return path;
}

Path PathResolver::input(const Field& field) const {
  if (is_in_memory(field.text())) return resolved_.emplace_back(field.text());
  std::error_code ignored;
  // A path on the command line may also start from the working directory.
  if (field.where().starts_with("--") && !exists(folder_ / field.text(), ignored) &&
      exists(Path(field.text()), ignored)) {
    return PathResolver({}, resolved_).input(field);
  }
  if (!exists(folder_ / field.text(), ignored)) {
    throw field.error(fmt::format("names {}: no such file", (folder_ / field.text()).string()));
  }
  return output(field);
}

std::optional<Path> PathResolver::input(const Section& section, const std::string& key) const {
  const auto field = section.find(key);
  return field ? std::optional(input(*field)) : std::nullopt;
}

std::vector<Path> PathResolver::inputs(const Section& section, const std::string& key) const {
  std::vector<Path> paths;
  if (const auto field = section.find(key)) {
    for (const Field& item : field->each()) paths.push_back(input(item));
  }
  return paths;
}

NodeChoice PathResolver::nodes(const Field& field, bool areas) const {
  NodeChoice choice;
  for (const Field& item : field.each(true)) {
    if (areas && names_areas(item.text())) {
      choice.areas.push_back(input(item));
    } else if (field.is_list()) {
      choice.ids.push_back(item.text());
      choice.places.push_back(item.where());
    } else {
      try {
        choice.file = input(item);
      } catch (const InputError& error) {
        choice.column = item.text();
        choice.no_file = fmt::format("{}, nor a column of the points; for a node id write [{}]",
                                     error.what(), item.text());
      }
    }
  }
  return choice;
}

Index Scenario::cases() const {
  return std::max<Index>(1, count_of(design.budgets)) *
         std::max<Index>(1, count_of(noise.variances)) * count_of(design.methods);
}

const Setting* Scenario::find(std::string_view key) const {
  const auto [setting, whole] = nearest_setting(document, key);
  return whole ? setting : nullptr;
}

InputError Scenario::error(std::string_view key, std::string_view message) const {
  return InputError{
      fmt::format("{}: {} {}", nearest_setting(document, key).first->where, key, message)};
}

Scenario parse_scenario(Setting document, const Path& folder, std::string name) {
  if (document.find("sweep") != nullptr) {
    return parse_sweep(std::move(document), [&](Setting variant) {
      return parse_scenario(std::move(variant), folder, name);
    });
  }
  const Section top(Field(document, ""), {"seed", "graph", "signal", "noise", "design", "discs",
                                          "simulation", "network", "input", "output", "sweep"});
  Scenario scenario;
  const PathResolver paths(folder, scenario.files);
  scenario.name = std::move(name);
  scenario.seed = top.get("seed", "1").whole(0, std::numeric_limits<Index>::max());
  scenario.input = parse_input_options(document);
  const Setting* signal = document.find("signal");
  const bool learned = signal != nullptr && signal->find("history") != nullptr;
  const bool has_nodes = learned || (signal != nullptr && signal->find("covariance") != nullptr);
  scenario.graph = parse_graph(has_nodes ? top.get("graph", "{}") : top.need("graph"), paths,
                               has_nodes, scenario.input);
  scenario.signal = parse_signal(top.get("signal", "{}"), paths);
  scenario.noise = parse_noise(top.get("noise", "{}"), scenario.signal.has_residuals());
  if (const auto network = top.find("network")) scenario.network = parse_network(*network, paths);
  scenario.design =
      parse_design(top.need("design"), paths, scenario.signal, scenario.network.has_value());
  const Field discs = top.get("discs", scenario.graph.grid ? "off" : "auto");
  scenario.discs = discs.is_word("false")
                       ? DiscMode::off
                       : static_cast<DiscMode>(discs.choice({"auto", "exact", "off"}));
  scenario.simulation =
      parse_simulation(top.get("simulation", "{}"), paths, scenario.signal.has_prior());
  const Section output(top.get("output", "{}"), {"model", "basis", "error_curve", "title", "unit"});
  scenario.store_model = output.get("model", "true").flag();
  if (const auto basis = output.find("basis")) scenario.basis_file = paths.output(*basis);
  if (const auto curve = output.find("error_curve")) scenario.error_curve = curve->flag();
  if (const auto title = output.find("title")) scenario.title = title->text();
  if (const auto unit = output.find("unit")) scenario.unit = unit->text();
  scenario.document = std::move(document);

  scenario.all_cases = scenario.cases();
  if (scenario.cases() > kMaxCases)
    throw scenario.error(
        "design", fmt::format("sweeps {} cases; the limit is {}", scenario.cases(), kMaxCases));
  if (scenario.design.seeks_target() && scenario.simulation.least_squares) {
    throw scenario.error(
        "design.target_rmse",
        "is a goal for the MMSE estimate; for least squares set signal.variance to flat instead");
  }
  check_several_variables(scenario);
  check_without_prior(scenario);
  constexpr double kMaxContending = 1e6;
  if (scenario.network && scenario.network->mote.contends() &&
      scenario.design.cost_column.empty() &&
      std::ranges::any_of(scenario.design.budgets,
                          [](double budget) { return budget > kMaxContending; }))
    throw scenario.error(
        "design.budget",
        "is over a million readings, the most that network.mac csma sends in a round");
  if (scenario.graph.grid && scenario.signal.covariance)
    throw scenario.error("graph.grid",
                         "adds nodes that signal.covariance lacks; use signal.kernel");
  if (scenario.graph.grid && !scenario.signal.covariates.empty()) {
    throw scenario.error(
        "signal.covariates",
        "are missing for the cells of graph.grid; list the candidates in the table of points "
        "instead, each with its covariates, or leave the covariates out");
  }
  if (scenario.signal.has_residuals() && !learned && scenario.simulation.least_squares) {
    throw scenario.error("simulation.estimator",
                         fmt::format("must be mmse, which is kriging, for signal.{}",
                                     scenario.signal.kernel ? "kernel" : "covariance"));
  }
  if (scenario.signal.persistence && !learned &&
      scenario.signal.variance.kind == VarianceSpec::Kind::flat) {
    throw scenario.error("signal.persistence", "needs a prior; signal.variance is flat");
  }
  return scenario;
}

Scenario load_scenario(const Communicator& comm, const Path& path,
                       const std::vector<std::string>& overrides) {
  constexpr Index kMaxBytes = Index{16} << 20;
  Scenario scenario;
  comm.agree([&] {
    if (size_of_file(path) > kMaxBytes)
      throw error_at(path.string(), 1, "a scenario is at most 16 MiB; put long lists in files");
    Setting document = parse_document(read_text({}, path).part, path.string());
    for (const auto& assignment : overrides) apply_override(document, assignment);
    scenario = parse_scenario(std::move(document), path.parent_path(), path.stem().string());
    scenario.files.push_back(path);
  });
  return scenario;
}

}  // namespace vantage
