#pragma once

#include <algorithm>

#include "vantage/core/data/reporting.hpp"
#include "vantage/core/parallel/routing.hpp"
#include "vantage/sim/input/gis/raster.hpp"
#include "vantage/sim/input/readings/readings.hpp"
#include "vantage/sim/input/stations/node_list.hpp"
#include "vantage/sim/radio/network.hpp"
#include "vantage/sim/settings/scenario.hpp"

namespace vantage {

/// What the scenario says of each of this rank's nodes. An empty vector means the default
/// everywhere.
struct NodeAttributes : SiteAttributes {
  std::vector<double> means;
  std::vector<std::vector<double>> given;  ///< the readings of each of design.given
  RowMatrix covariates;                    ///< a column for each
};

/// What one variable was read from.
struct VariableFiles {
  std::optional<Readings> history;  ///< its values have moved to the dataset
  std::optional<Readings> replay;
};

/// A scenario's dataset, with all else that it names, read and checked. It has at least one
/// variable, which has a name only if there are several.
struct Inputs : Dataset {
  std::vector<VariableFiles> files;  ///< for each variable
  std::map<std::string, std::string>
      layout;  ///< keys of `input` that state how the files were read
  NodeList list;
  Routing to_listed;  ///< from the partition's nodes to their places in the list
  NodeAttributes attributes;
  std::vector<Index> band;       ///< empty for a prior that is learned freely
  std::vector<Index> true_band;  ///< that of simulation.truth
  Index typical_sites = 0;       ///< about how many a design will have
  Index max_sites = 0;           ///< and the largest
  Reporting reporting;
  Matrix covariance;  ///< of all nodes by position, if it is stated
  std::optional<Network> network;
  double memory = 0;  ///< an estimate of the run's peak, summed over the ranks

  /// The band, and then what the true band has besides.
  std::vector<Index> solved_band() const;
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

/// Warns of the stations that have stopped, and refuses a variable that never changes. There is a
/// history. Collective.
void check_reporting(const Scenario& scenario, const Inputs& inputs, Log& log);

/// Makes the stations that still report existing sites, for design.add. Collective.
void keep_stations(const Scenario& scenario, Inputs& inputs, Log& log);

/// The scenario's limits, with an inferred minimum unless they have one or are `none`. Collective.
ValueRange value_limits(const Communicator& comm, const Scenario& scenario, const History& history,
                        const std::string& source, Log& log);

/// Throws InputError about a key if that many bytes do not fit. Collective.
void require_memory(const Communicator& comm, const Scenario& scenario, std::string_view key,
                    double bytes);

}  // namespace vantage
