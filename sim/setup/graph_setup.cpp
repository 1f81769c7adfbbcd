#include "vantage/sim/setup/graph_setup.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/graph/correlation.hpp"
#include "vantage/core/graph/curve.hpp"
#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/graph_file.hpp"
#include "vantage/sim/input/matrices/covariance_file.hpp"
#include "vantage/sim/input/readings/checks.hpp"
#include "vantage/sim/input/readings/export_stations.hpp"
#include "vantage/sim/input/readings/overview.hpp"
#include "vantage/sim/input/readings/variables.hpp"
#include "vantage/sim/input/stations/attribute_table.hpp"
#include "vantage/sim/input/stations/points_table.hpp"
#include "vantage/sim/setup/generated_graph.hpp"
#include "vantage/sim/setup/grid_setup.hpp"

namespace vantage {

namespace {

Index highest_eigenvector(const Scenario& scenario, Index nodes) {
  const TruthSpec truth = scenario.simulation.truth.value_or(TruthSpec());
  return std::max({Index{1}, scenario.signal.highest(), truth.has_all ? nodes : truth.highest()});
}

class GraphSetup {
 public:
  GraphSetup(const InputContext& context, const Scenario& scenario, Inputs& inputs)
      : context_(context),
        comm_(context.comm),
        scenario_(scenario),
        spec_(scenario.graph),
        inputs_(inputs) {}

  void run() {
    if (const auto& path = scenario_.signal.covariance) {
      require_room_for_file("signal.covariance", *path);
      covariance_ = read_covariance(context_, *path);
    }
    std::optional<NodeList> list = listed_points();
    std::optional<GraphFile> file;
    bool distances = false;
    if (spec_.edges) {
      require_room_for_file("graph.edges", *spec_.edges);
      file =
          read_graph_file(context_, *spec_.edges, spec_.format, std::exchange(list, std::nullopt));
      distances = holds_distances(context_, *spec_.edges, *file);
      list = std::move(file->nodes);
    }
    if (covariance_) {
      inputs_.covariance =
          list ? covariance_of_nodes(context_, *covariance_, *list) : covariance_->values;
      if (!list) list = nodes_of_covariance(context_, *covariance_);
    }
    inputs_.list = list ? *std::move(list) : stations_of_history();
    if (!scenario_.signal.history.empty()) arrange_history();
    if (spec_.attributes) add_attribute_table(context_, *spec_.attributes, inputs_.list);
    if (spec_.grid) inputs_.raster = add_grid(context_, scenario_, inputs_.list);
    if (file) {
      join_by_edges(std::move(file->edges), distances);
    } else if (spec_.generate && !spec_.generate->has_points()) {
      inputs_.graph = graph_from_edges(inputs_.list.points(),
                                       generated_edges(comm_, *spec_.generate, scenario_.seed));
    } else if (inputs_.list.points().space == Space::none) {
      join_by_correlation();
    } else {
      join_by_distance();
    }
    for (VariableFiles& variable : inputs_.files) {
      if (variable.history) move_to_nodes(*variable.history, inputs_.nodes());
    }
  }

 private:
  /// Refuses a graph that cannot be solved before any time goes into building it.
  void require_room_for_graph(Index nodes, double edges) const {
    const Index highest = highest_eigenvector(scenario_, nodes);
    require_band_within(scenario_, nodes);
    if (const auto shortage = memory_shortage(comm_, basis_memory(nodes, edges, highest))) {
      throw scenario_.error(
          "graph", fmt::format("of {} nodes{}, with band {}, {}", nodes,
                               edges > 0 ? fmt::format(" and about {:.3g} edges", edges) : "",
                               highest, *shortage));
    }
  }

  void require_room_for_file(std::string_view key, const Path& path) const {
    Index size = 0;
    comm_.agree([&] { size = size_of_file(path); });
    require_memory(comm_, scenario_, key, kReadingFactor * static_cast<double>(size));
  }

  void read_history(const std::optional<IdMatcher>& known) {
    observations_ = read_variables(context_, scenario_.signal.history, known ? &*known : nullptr);
  }

  std::optional<NodeList> listed_points() {
    if (const auto& generate = spec_.generate) {
      require_room_for_graph(
          generate->nodes,
          generate->has_points() ? 0 : generate->degree * static_cast<double>(generate->nodes) / 2);
      if (!generate->has_points())
        return NodeList({Layout::even(comm_, generate->nodes), Space::none, {}});
      return NodeList(generate_points(comm_, static_cast<Pattern>(generate->kind), generate->nodes,
                                      generate->dimensions, scenario_.seed));
    }
    if (!spec_.points) return std::nullopt;
    require_room_for_file("graph.points", *spec_.points);
    Table rows = read_table(context_, *spec_.points, points_request(context_.options));
    // A column of ids alone cannot be hiding coordinates under other names.
    const bool correlated =
        rows.columns() == 1 && (!scenario_.signal.history.empty() || covariance_);
    PointsTable table(context_, std::move(rows), spec_.edges || correlated);
    if (!scenario_.signal.history.empty() && !spec_.edges) {
      read_history(IdMatcher(table.all_ids()));
      std::set<std::string> seen;
      std::vector<std::string> stations;
      for (const RawReadings& variable : observations_) {
        std::ranges::copy_if(variable.stations, std::back_inserter(stations),
                             [&](const std::string& id) { return seen.insert(id).second; });
      }
      table.prefer_ids(stations);
    }
    if (covariance_ && !covariance_->ids.empty() && !spec_.edges)
      table.prefer_ids(covariance_->ids);
    return std::move(table).nodes();
  }

  NodeList stations_of_history() {
    read_history(std::nullopt);
    return stations_of_observations(context_, observations_);
  }

  void arrange_history() {
    // Nodes that the user lists, or that have places, are stations.
    const bool lists_nodes =
        spec_.points || spec_.edges || inputs_.list.points().space != Space::none;
    const auto ids = inputs_.list.all_ids();
    if (observations_.empty()) read_history(IdMatcher(ids));
    for (const RawReadings& variable : observations_) borrow_names(inputs_.list, variable);
    const bool several = observations_.size() > 1;
    std::vector<Readings> histories;
    for (RawReadings& variable : observations_) {
      Readings& history = histories.emplace_back(
          arrange_readings(context_, std::move(variable), ids, ReadingsUse::history));
      context_.log.note(overview_text(history));
      if (several) history.source += " (" + history.variable + ")";
      check_history(context_, history, ids, several || scenario_.design.adds);
      if (!lists_nodes) require_one_quantity(context_, history, ids);
    }
    match_times(histories);
    for (std::size_t v = 0; v < histories.size(); ++v)
      inputs_.files[v].history = std::move(histories[v]);
  }

  /// This rank's part of each variable's history.
  std::vector<const RowMatrix*> histories() const {
    std::vector<const RowMatrix*> all;
    all.reserve(inputs_.files.size());
    for (const VariableFiles& variable : inputs_.files)
      all.push_back(&variable.history.value().history.values);
    return all;
  }

  void join_by_edges(Buffer<Edge> edges, bool distances) {
    const PointSet& points = inputs_.list.points();
    require_room_for_graph(points.layout.total(), comm_.sum(static_cast<double>(edges.size())) / 2);
    inputs_.graph = distances ? graph_from_distances(points, std::move(edges),
                                                     Connection().neighbors, spec_.kernel_width)
                              : graph_from_edges(points, std::move(edges));
    const EdgeNotes& notes = inputs_.graph.notes;
    const std::string source = spec_.edges.value().string();
    context_.log.note(fmt::format("{}: {} and {}", source, counted(points.layout.total(), "node"),
                                  counted(inputs_.graph.edges, "edge")));
    if (notes.self_loops + notes.repeated + notes.vanished == 0) return;
    context_.log.warn(fmt::format(
        "{}: read as undirected: {} self-loop(s) dropped, {} repeated edge(s) merged at the {}{}",
        source, notes.self_loops, notes.repeated, distances ? "shorter distance" : "larger weight",
        notes.vanished > 0 ? fmt::format(", {} edge(s) of weight 0 dropped", notes.vanished) : ""));
  }

  void join_by_correlation() {
    if (scenario_.signal.history.empty() && !covariance_)
      throw scenario_.error("graph",
                            "needs coordinates, edges or signal.history to join its nodes");
    if (spec_.connect.neighbors == 0)
      throw scenario_.error("graph.connect.radius",
                            "needs coordinates, and the stations have none");
    const PointSet& points = inputs_.list.points();
    const Index nodes = points.layout.total();
    require_room_for_graph(nodes,
                           static_cast<double>(nodes * std::min(nodes, spec_.connect.neighbors)));
    inputs_.graph = graph_from_distances(
        points,
        covariance_
            ? correlation_distances(points.layout, inputs_.covariance, spec_.connect.neighbors)
            : correlation_distances(comm_, histories(), spec_.connect.neighbors),
        spec_.connect.neighbors, spec_.kernel_width);
    context_.log.note(
        "there are no coordinates, so the graph joins the stations whose readings correlate most");
  }

  void join_by_distance() {
    constexpr double kFaint = 1e-12;
    Nodes nodes = partition_along_curve(inputs_.list.points());
    require_room_for_graph(nodes.total(), 0.6 * estimate_neighbor_count(nodes, spec_.connect));
    const Graph& graph = inputs_.graph =
        connect_points(std::move(nodes), spec_.connect, spec_.kernel_width);
    const Index faint = comm_.sum<Index>(std::ranges::count_if(graph.weights.values, [](double w) {
      return w < kFaint;
    })) / 2;
    if (faint + graph.notes.vanished == 0) return;
    context_.log.warn(fmt::format(
        "graph.kernel_width is narrow for far neighbours: {} weight(s) underflow and are dropped, "
        "and {} more are below {}; leave it out for a width that adapts to each node",
        graph.notes.vanished, faint, kFaint));
  }

  const InputContext& context_;
  const Communicator& comm_;
  const Scenario& scenario_;
  const GraphSpec& spec_;
  Inputs& inputs_;
  std::vector<RawReadings> observations_;
  std::optional<SquareTable> covariance_;
};

}  // namespace

void require_band_within(const Scenario& scenario, Index nodes) {
  for (const auto& [key, highest] :
       {std::pair("signal.band", std::max<Index>(1, scenario.signal.highest())),
        std::pair("simulation.truth.band", highest_eigenvector(scenario, nodes))}) {
    if (highest > nodes)
      throw scenario.error(
          key, fmt::format("reaches eigenvector {}, beyond the graph's {} nodes", highest, nodes));
  }
}

void read_graph_and_history(const InputContext& context, const Scenario& scenario, Inputs& inputs) {
  GraphSetup(context, scenario, inputs).run();
}

}  // namespace vantage
