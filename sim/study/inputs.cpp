#include "vantage/sim/study/inputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "vantage/core/graph/curve.hpp"
#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/graph_file.hpp"

namespace vantage {

namespace {

/// Reading a text file takes about this many times its size.
constexpr double kReadingFactor = 12;

Index highest_eigenvector(const SignalSpec& signal) {
  return signal.band.empty() ? std::max<Index>(signal.lowest, 1) : std::ranges::max(signal.band);
}

void require_band_fits(const Scenario& scenario, Index nodes) {
  if (highest_eigenvector(scenario.signal) <= nodes) return;
  throw scenario.error("signal.band",
                       fmt::format("reaches eigenvector {}, beyond the graph's {} nodes",
                                   highest_eigenvector(scenario.signal), nodes));
}

/// Refuses a graph that cannot be solved before any time goes into building it.
void require_room_for_graph(const Communicator& comm, const Scenario& scenario, Index nodes,
                            double edges) {
  require_band_fits(scenario, nodes);
  const double bytes = basis_memory(nodes, edges, highest_eigenvector(scenario.signal));
  if (const auto shortage = memory_shortage(comm, bytes)) {
    throw scenario.error("graph",
                         fmt::format("of {} nodes{}, with band {}, {}", nodes,
                                     edges > 0 ? fmt::format(" and about {:.3g} edges", edges) : "",
                                     highest_eigenvector(scenario.signal), *shortage));
  }
}

void require_room_for_file(const Communicator& comm, const Scenario& scenario, std::string_view key,
                           const Path& path, int copies) {
  Index size = 0;
  comm.agree([&] { size = size_of_file(path); });
  require_memory(comm, scenario, key, kReadingFactor * static_cast<double>(size) * copies);
}

std::optional<NodeList> listed_points(const Communicator& comm, const Scenario& scenario,
                                      Log& log) {
  const GraphSpec& spec = scenario.graph;
  if (spec.generate) {
    require_room_for_graph(comm, scenario, spec.generate->nodes, 0);
    return NodeList(generate_points(comm, spec.generate->pattern, spec.generate->nodes,
                                    spec.generate->dimensions, scenario.seed));
  }
  if (!spec.points) return std::nullopt;
  require_room_for_file(comm, scenario, "graph.points", *spec.points, 1);
  return nodes_of_table(
      comm, read_table(comm, *spec.points, scenario.input, point_table_rules(scenario.input), log),
      scenario.input, !spec.edges, log);
}

void build_graph(const Communicator& comm, const Scenario& scenario, Inputs& inputs, Log& log) {
  const GraphSpec& spec = scenario.graph;
  auto points = listed_points(comm, scenario, log);
  if (spec.edges) {
    require_room_for_file(comm, scenario, "graph.edges", *spec.edges, 1);
    GraphFile file =
        read_graph_file({comm, *spec.edges, scenario.input, log}, spec.format, std::move(points));
    inputs.list = std::move(file.nodes);
    require_room_for_graph(comm, scenario, inputs.list.layout().total(),
                           comm.sum(static_cast<double>(file.edges.size())) / 2);
    inputs.graph = graph_from_edges(inputs.list.points(), std::move(file.edges));
    const EdgeNotes& notes = inputs.graph.notes;
    if (notes.self_loops + notes.repeated + notes.vanished > 0) {
      log.warn(fmt::format(
          "{}: read as undirected: {} self-loop(s) dropped, {} repeated edge(s) merged at the "
          "larger weight{}",
          spec.edges->string(), notes.self_loops, notes.repeated,
          notes.vanished > 0 ? fmt::format(", {} edge(s) of weight 0 dropped", notes.vanished)
                             : ""));
    }
    return;
  }
  inputs.list = std::move(points).value();
  Nodes nodes = partition_along_curve(inputs.list.points());
  require_room_for_graph(comm, scenario, nodes.total(),
                         0.6 * estimate_neighbor_count(nodes, spec.connect));
  inputs.graph = connect_points(std::move(nodes), spec.connect, spec.kernel_width);
  constexpr double kFaint = 1e-12;
  const Index faint = comm.sum<Index>(std::ranges::count_if(inputs.graph.weights.values,
                                                            [](double w) { return w < kFaint; })) /
                      2;
  if (faint + inputs.graph.notes.vanished > 0) {
    log.warn(
        fmt::format("graph.kernel_width is narrow for far neighbours: {} weight(s) underflow and "
                    "are dropped, and {} more are "
                    "below {}; leave it out for a width that adapts to each node",
                    inputs.graph.notes.vanished, faint, kFaint));
  }
}

Index typical_sites(const Scenario& scenario, const Inputs& inputs) {
  const Index nodes = inputs.nodes().total();
  auto budgets = scenario.design.budgets;
  if (budgets.empty()) return std::clamp<Index>(nodes / 10, 3, 50);
  std::ranges::sort(budgets);
  const auto& costs = inputs.attributes.costs;
  const auto total = [&](const std::vector<double>& values) {
    return inputs.comm().sum(std::accumulate(values.begin(), values.end(), 0.0));
  };
  const double cost =
      scenario.design.cost_column.empty() ? 1 : total(costs) / static_cast<double>(nodes);
  return std::llround(std::min(static_cast<double>(nodes), budgets[budgets.size() / 2] / cost +
                                                               total(inputs.attributes.existing)));
}

std::vector<Index> band_of(const Scenario& scenario, const Inputs& inputs) {
  const SignalSpec& signal = scenario.signal;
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

void read_histories(const Scenario& scenario, Inputs& inputs, Log& log) {
  if (!scenario.signal.history && !scenario.simulation.replay) return;
  const auto& comm = inputs.comm();
  const auto ids = inputs.list.all_ids();
  const auto read = [&](std::string_view key, const Path& path) {
    require_room_for_file(comm, scenario, key, path, comm.size());
    Readings readings;
    comm.agree([&] {
      readings =
          read_readings(read_text({}, path, scenario.input.encoding), ids, scenario.input, log);
    });
    readings.sort();
    return readings;
  };
  if (const auto& path = scenario.signal.history) {
    inputs.history = read("signal.history", *path);
    warn_of_thin_history(path->string(), *inputs.history, ids, log);
    if (!scenario.signal.mean.empty() ||
        scenario.document.find("signal")->find("variance") != nullptr) {
      log.warn(
          "signal.mean and signal.variance are not used: the prior is learned from signal.history");
    }
  }
  if (const auto& path = scenario.simulation.replay)
    inputs.replay = read("simulation.replay", *path);
}

}  // namespace

void require_memory(const Communicator& comm, const Scenario& scenario, std::string_view key,
                    double bytes) {
  if (const auto shortage = memory_shortage(comm, bytes)) throw scenario.error(key, *shortage);
}

Inputs load_inputs(const Communicator& comm, const Scenario& scenario, Log& log) {
  Inputs inputs;
  build_graph(comm, scenario, inputs, log);
  const Nodes& nodes = inputs.nodes();
  inputs.to_listed = Routing(inputs.list.layout(), nodes.positions);
  inputs.components = find_components(inputs.graph);
  inputs.attributes = read_attributes(scenario, inputs.list, inputs.to_listed, log);
  inputs.typical_sites = typical_sites(scenario, inputs);
  inputs.band = band_of(scenario, inputs);
  if (scenario.network) inputs.network = build_network(scenario, inputs.list, nodes, log);
  read_histories(scenario, inputs, log);

  inputs.memory = basis_memory(nodes.total(), static_cast<double>(inputs.graph.edges),
                               inputs.band.empty() ? 1 : std::ranges::max(inputs.band));
  if (inputs.history) {  // every rank holds copies of the history, and factors, for its folds
    const auto rows = static_cast<double>(inputs.history->history.times.size());
    const auto columns = static_cast<double>(nodes.total());
    inputs.memory += comm.size() * 8 * columns * (16 * rows + 30 * std::min(columns, 300.0));
  }
  require_memory(comm, scenario, "signal", inputs.memory);
  warn_of_components(inputs, log);
  return inputs;
}

}  // namespace vantage
