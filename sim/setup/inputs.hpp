#pragma once

#include <algorithm>

#include "vantage/core/parallel/routing.hpp"
#include "vantage/sim/input/gis/raster.hpp"
#include "vantage/sim/input/readings/readings.hpp"
#include "vantage/sim/input/tables/node_list.hpp"
#include "vantage/sim/radio/network.hpp"
#include "vantage/sim/scenario/scenario.hpp"

namespace vantage {

/// An attribute of this rank's i-th node.
inline double attribute_or(const std::vector<double>& values, Index i, double fallback) {
  return values.empty() ? fallback : values[i];
}

/// What the scenario says of each of this rank's nodes. An empty vector means the default
/// everywhere.
struct NodeAttributes {
  std::vector<double> noise;
  std::vector<double> means;
  std::vector<double> costs;
  std::vector<double> targets;
  std::vector<double> existing;
  std::vector<double> forbidden;
  std::vector<double> given;
  std::vector<double> regions;  ///< numbered from 0; -1 for none
  Index region_count = 0;
  RowMatrix covariates;  ///< a column for each
};

/// How the history's stations report. All are by position, for all nodes.
struct Reporting {
  Vector chances;               ///< of a reading from now on; 1 for a node that the history lacks
  std::vector<Index> closed;    ///< ascending: those that have stopped, unless the user keeps them
  std::vector<Index> stations;  ///< ascending: those that have a history

  bool has_history(Index position) const { return std::ranges::binary_search(stations, position); }
  bool still_reports(Index position) const {
    return has_history(position) && !std::ranges::binary_search(closed, position);
  }
};

/// One thing that the sensors measure.
struct Variable {
  std::string name = {};  ///< only where there are several
  double share = 1;       ///< of the variables' weights
  std::optional<Readings> history = {};
  std::optional<Readings> replay = {};
  Reporting reporting = {};
  ValueRange limits = {};  ///< of the estimates

  Index rows() const { return history ? count_of(history->history.times) : 0; }
  bool replays_other_times() const {
    return history && replay && history->record.timeline.kind != replay->record.timeline.kind;
  }
};

/// Everything that a scenario names, read and checked.
struct Inputs {
  NodeList list;
  std::optional<Raster> raster;  ///< of graph.grid
  Graph graph;
  Routing to_listed;  ///< from the partition's nodes to their places in the list
  Components components;
  NodeAttributes attributes;
  std::vector<Index> band;          ///< empty for a prior that is learned freely
  Index typical_sites = 0;          ///< about how many a design will have
  Index most_sites = 0;             ///< and the largest; 0 if no budget says
  std::vector<Variable> variables;  ///< at least one
  Reporting reporting;              ///< of any variable
  Matrix covariance;                ///< of all nodes by position, if it is stated
  /// Every station that still reports stays, so the error is that of places with no history.
  bool grows = false;
  std::optional<Network> network;
  double memory = 0;  ///< an estimate of the run's peak, summed over the ranks

  bool has_history() const { return variables.front().history.has_value(); }
  /// Whether a station reports other variables and not this one.
  bool lacks(const Variable& variable, Index position) const {
    return reporting.still_reports(position) && !variable.reporting.still_reports(position);
  }
  const Nodes& nodes() const { return graph.nodes; }
  const Communicator& comm() const { return graph.nodes.comm(); }
};

/// Loads the inputs of one scenario after another, and keeps the nodes, the graph and the history
/// while their settings stay the same.
class InputLoader {
 public:
  /// The log must outlive this.
  InputLoader(Communicator comm, Log& log) : comm_(std::move(comm)), log_(log) {}

  bool has_graph_of(const Scenario& scenario) const;
  /// They last until the next call. The `last` one frees what only another would need. Collective.
  Inputs& load(const Scenario& scenario, bool last);

 private:
  Communicator comm_;
  Log& log_;
  std::string settings_;
  std::optional<InputContext> context_;
  Inputs inputs_;
};

/// Collective.
Inputs load_inputs(const Communicator& comm, const Scenario& scenario, Log& log);

/// The positions of the nodes that a key names, as often as it names them. Collective.
std::vector<Index> chosen_positions(std::string_view key, const NodeChoice& choice,
                                    const NodeList& list, const InputContext& context);

/// Collective.
NodeAttributes read_attributes(const Scenario& scenario, const NodeList& list,
                               const Routing& to_listed, const InputContext& context);

/// Collective.
Network build_network(const Scenario& scenario, const NodeList& list, const Nodes& nodes,
                      const InputContext& context);

/// Sets how the stations report, and warns of those that have stopped. There is a history.
/// Collective.
void judge_reporting(const Scenario& scenario, Inputs& inputs, Log& log);

/// Makes the stations that still report existing sites, for design.add. Collective.
void keep_stations(const Scenario& scenario, Inputs& inputs, Log& log);

/// Whether there is a history, and every station that still reports is an existing site.
/// Collective.
bool keeps_every_station(const Inputs& inputs);

/// The scenario's limits, or else 0 from below for a history with many zeros and nothing under
/// them. Collective.
ValueRange value_limits(const Communicator& comm, const Scenario& scenario,
                        const Variable& variable, Log& log);

/// Throws InputError about a key if that many bytes do not fit. Collective.
void require_memory(const Communicator& comm, const Scenario& scenario, std::string_view key,
                    double bytes);

}  // namespace vantage
