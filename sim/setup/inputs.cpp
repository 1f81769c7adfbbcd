#include "vantage/sim/setup/inputs.hpp"

#include <fmt/core.h>
#include <set>

#include <algorithm>
#include <numeric>

#include "vantage/core/learn/stations.hpp"
#include "vantage/core/model/low_rank.hpp"
#include "vantage/core/validate/splits.hpp"
#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/input/readings/later_readings.hpp"
#include "vantage/sim/input/readings/overview.hpp"
#include "vantage/sim/settings/sweep.hpp"
#include "vantage/sim/setup/graph_setup.hpp"

namespace vantage {

namespace {

/// About how many sites a design with that budget has. Collective.
Index sites_for(const Scenario& scenario, const Inputs& inputs, double budget) {
  const Index nodes = inputs.nodes().total();
  const auto& costs = inputs.attributes.costs;
  const auto total = [&](const std::vector<double>& values) {
    return inputs.comm().sum(std::accumulate(values.begin(), values.end(), 0.0));
  };
  const double cost =
      scenario.design.cost_column.empty() ? 1 : total(costs) / static_cast<double>(nodes);
  const double bought = cost > 0 ? budget / cost : kInfinity;
  return std::llround(
      std::min(static_cast<double>(nodes), bought + total(inputs.attributes.existing)));
}

void count_sites(const Scenario& scenario, Inputs& inputs) {
  auto budgets = scenario.design.budgets;
  std::ranges::sort(budgets);
  if (budgets.empty()) {
    inputs.max_sites = inputs.typical_sites =
        std::clamp<Index>((inputs.nodes().total() - inputs.list.cells()) / 10, 3, 50);
    return;
  }
  inputs.typical_sites = sites_for(scenario, inputs, budgets[budgets.size() / 2]);
  // A network that grows keeps its stations, so they are not chosen among in any fold.
  inputs.max_sites = scenario.design.adds ? 0 : sites_for(scenario, inputs, budgets.back());
}

std::vector<Index> band_of(const BandSpec& signal, const Inputs& inputs) {
  if (!signal.automatic_band) return signal.band.empty() ? lowest_band(signal.lowest) : signal.band;
  const Index smooth = std::clamp<Index>(2 * inputs.typical_sites, 20, 200) +
                       std::min<Index>(inputs.components.count - 1, 100);
  return lowest_band(std::min(inputs.nodes().total(), smooth));
}

void warn_of_components(const Inputs& inputs, Log& log) {
  const Components& components = inputs.components;
  if (components.count == 1) return;
  std::string effect = "no path carries information between them";
  if (!inputs.band.empty()) {
    effect = fmt::format(
        "eigenvectors 1 to {} have eigenvalue 0 and each lies on one component alone; they take {} "
        "of the band's {} places",
        components.count,
        std::ranges::count_if(inputs.band, [&](Index k) { return k <= components.count; }),
        inputs.band.size());
  }
  log.warn(fmt::format("the graph has {} components, {} of them isolated nodes: {}",
                       components.count, components.isolated, effect));
}

void read_replay(const InputContext& context, const Scenario& scenario, Inputs& inputs) {
  const auto ids = inputs.list.all_ids();
  InputContext later = context;
  std::vector<ReadingsRecord> histories;
  double mean = 180;
  for (const VariableFiles& variable : inputs.files) {
    if (!variable.history) continue;
    if (variable.history->circular) mean = overview_of(*variable.history).mean;
    later.options = options_after(later.options, *variable.history);
    histories.push_back(variable.history->record);
  }
  auto read = read_later_readings(later, scenario.simulation.replay, ids, ReadingsUse::replay,
                                  histories, mean);
  if (const auto& kernel = scenario.signal.kernel)
    warn_of_wrong_mean(read.front(), *kernel, later.log);
  for (std::size_t v = 0; v < read.size(); ++v)
    move_to_nodes(inputs.files[v].replay.emplace(std::move(read[v])), inputs.nodes());
}

/// Completes the dataset once the graph and the files of readings are there.
void complete_dataset(const Scenario& scenario, Inputs& inputs) {
  inputs.components = find_components(inputs.graph);
  inputs.ids = inputs.list.ids();
  inputs.grid_cells = inputs.list.cells();
  inputs.has_own_edges =
      scenario.graph.edges || (scenario.graph.generate && !scenario.graph.generate->has_points());
  for (VariableFiles& files : inputs.files) {
    Variable& variable = inputs.variables.emplace_back();
    if (!files.history) continue;
    History& read = files.history->history;
    variable.record = files.history->record;
    for (const SetAsideReading& reading : files.history->screened) {
      if (reading.fault == Fault::stuck &&
          (variable.stuck.empty() || variable.stuck.back() != reading.column))
        variable.stuck.push_back(reading.column);
    }
    variable.stuck = inputs.comm().gather(variable.stuck);
    variable.history = {read.times, std::exchange(read.values, RowMatrix(read.values.rows(), 0))};
  }
}

/// What a variable's prior takes beside the graph's eigenvectors, summed over the ranks.
double prior_memory(const Inputs& inputs, Index v) {
  const Index nodes = inputs.nodes().total();
  // Each rank has a stated covariance, its eigenvectors, and the posteriors of a search.
  constexpr double kSquaresPerRank = 16;
  if (inputs.covariance.size() > 0)
    return sizeof(double) * kSquaresPerRank * inputs.comm().size() *
           square(static_cast<double>(nodes));
  const auto rows = static_cast<double>(inputs.variables[v].history.times.size());
  const auto stations = static_cast<double>(inputs.reporting.variables[v].stations.size());
  const double sampled =
      std::min(stations, static_cast<double>(sample_size({.max_sites = inputs.max_sites})));
  // Every rank holds the sample, and its fits are shared. All stations have the history, a copy
  // that is fitted, and their rows of the modes, the loadings and the priors.
  constexpr double kSampleCopies = 12;
  constexpr double kDirections = 1300;
  const double learning = (inputs.comm().size() + kSampleCopies) * sampled * (rows + 4 * sampled) +
                          stations * (2 * rows + std::min(kDirections, (kFolds + 1) * stations));
  constexpr double kCopies = 4;
  const double kriging = kCopies * (static_cast<double>(nodes) - stations) *
                         static_cast<double>(std::min(nodes, kMaxCoefficients));
  return sizeof(double) * (learning + kriging);
}

}  // namespace

std::vector<Index> Inputs::solved_band() const {
  std::vector<Index> all = band;
  const std::set believed(band.begin(), band.end());
  std::ranges::copy_if(true_band, std::back_inserter(all),
                       [&](Index k) { return !believed.contains(k); });
  return all;
}

void require_memory(const Communicator& comm, const Scenario& scenario, std::string_view key,
                    double bytes) {
  if (const auto shortage = memory_shortage(comm, bytes)) throw scenario.error(key, *shortage);
}

bool InputLoader::has_graph_of(const Scenario& scenario) const {
  return context_ && settings_ == stage_fingerprint(scenario, Stage::graph);
}

Inputs& InputLoader::load(const Scenario& scenario, bool last) {
  const Communicator& comm = comm_;
  Log& log = log_;
  Inputs& inputs = inputs_;
  if (!has_graph_of(scenario)) {
    inputs = Inputs();
    settings_ = stage_fingerprint(scenario, Stage::graph);
    inputs.files.resize(std::max<std::size_t>(1, scenario.signal.variables.size()));
    InputOptions options = scenario.input;
    options.has_readings = !scenario.signal.history.empty() || !scenario.simulation.replay.empty();
    read_graph_and_history(context_.emplace(comm, std::move(options), log), scenario, inputs);
    inputs.to_listed = Routing(inputs.list.layout(), inputs.nodes().positions);
    complete_dataset(scenario, inputs);
  }
  const InputContext& context = context_.value();
  const Nodes& nodes = inputs.nodes();
  require_band_within(scenario, nodes.total());
  inputs.network.reset();
  for (std::size_t v = 0; v < inputs.files.size(); ++v) {
    inputs.files[v].replay.reset();
    if (inputs.files.size() == 1) continue;
    inputs.variables[v].name = scenario.signal.variables[v].name;
    inputs.variables[v].weight = scenario.signal.variables[v].weight;
  }
  inputs.attributes = read_attributes(scenario, inputs.list, inputs.to_listed, context);
  inputs.covariates = std::move(inputs.attributes.covariates);
  if (scenario.network) inputs.network = build_network(scenario, inputs.list, nodes, context);
  if (!scenario.simulation.replay.empty()) read_replay(context, scenario, inputs);
  if (last) inputs.list.free_lookups();
  context.require_settings_applied();
  inputs.layout = context.recorded();
  for (const auto& warning : unused_keys(scenario)) log.warn(warning);
  inputs.reporting = judge_reporting(inputs, scenario.design.keeps_stopped);
  if (inputs.has_history()) check_reporting(scenario, inputs, log);
  if (scenario.design.adds) keep_stations(scenario, inputs, log);

  count_sites(scenario, inputs);
  inputs.band = band_of(scenario.signal, inputs);
  const TruthSpec truth = scenario.simulation.truth.value_or(TruthSpec());
  inputs.true_band = truth.has_all ? lowest_band(nodes.total()) : band_of(truth, inputs);
  for (std::size_t v = 0; Variable & variable : inputs.variables) {
    const auto& history = inputs.files[v++].history;
    variable.limits = history && !history->circular
                          ? value_limits(comm, scenario, variable.history, history->source, log)
                          : scenario.signal.limits.value_or(ValueRange());
  }
  inputs.memory = basis_memory(nodes.total(), static_cast<double>(inputs.graph.edges),
                               inputs.band.empty() ? 1 : std::ranges::max(inputs.solved_band()));
  for (Index v = 0; v < count_of(inputs.variables) && scenario.signal.has_residuals(); ++v)
    inputs.memory += prior_memory(inputs, v);
  require_memory(comm, scenario, "signal", inputs.memory);
  const bool stated = scenario.signal.kernel || scenario.signal.covariance;
  if (!scenario.input.only_learns &&
      (!stated || scenario.design.any_method(&Abilities::needs_graph)))
    warn_of_components(inputs, log);
  return inputs;
}

Inputs load_inputs(const Communicator& comm, const Scenario& scenario, Log& log) {
  return std::move(InputLoader(comm, log).load(*variants_to_run(scenario).front(), true));
}

}  // namespace vantage
