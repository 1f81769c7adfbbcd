#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "vantage/core/data/history.hpp"
#include "vantage/core/data/node_ids.hpp"
#include "vantage/core/data/raster.hpp"
#include "vantage/core/data/timeline.hpp"
#include "vantage/core/data/value_range.hpp"
#include "vantage/core/graph/components.hpp"

namespace vantage {

/// One quantity that the sensors measure.
struct Variable {
  std::string name = {};
  ReadingsRecord record = {};
  /// A column for each of this rank's nodes, and rows in order of time. It has no rows if there is
  /// no history.
  History history = {};
  ValueRange limits = {};  ///< of the estimates
  double weight = 1;       ///< its importance beside the other variables
  /// The positions of the nodes of any rank that had readings set aside as stuck.
  std::vector<Index> stuck = {};
};

/// The places that a study is about, and what has been measured there. Each rank holds a part.
struct Dataset {
  Graph graph;
  Components components;
  std::shared_ptr<const NodeIds> ids;
  std::optional<Raster> raster = {};  ///< of a grid among the nodes
  Index grid_cells = 0;               ///< the last positions are a grid's cells
  bool has_own_edges = false;  ///< the edges were given, and may say more than the coordinates
  RowMatrix covariates = {};   ///< a row for each of this rank's nodes, if it has columns
  std::vector<Variable> variables = {};

  const Nodes& nodes() const { return graph.nodes; }
  const Communicator& comm() const { return graph.nodes.comm(); }
  bool has_history() const {
    return !variables.empty() && !variables.front().history.times.empty();
  }
};

/// The rows of all a dataset's variables together.
inline CommonRows common_rows(const Dataset& data) {
  std::vector<const History*> histories;
  histories.reserve(data.variables.size());
  for (const Variable& variable : data.variables) histories.push_back(&variable.history);
  return common_rows(histories);
}

/// The stations, for make_dataset. A station's position is its place in `ids`.
struct StationTable {
  std::vector<std::string> ids;
  Space space = Space::none;
  std::vector<Point> coordinates = {};  ///< one for each station, unless the space is none
  std::vector<Edge> edges = {};         ///< undirected, between positions; optional
  RowMatrix covariates = {};            ///< a row for each station; optional
};

/// One variable's history, for make_dataset.
struct VariableTable {
  std::string name;  ///< may be empty if there is only one variable
  std::string unit = {};
  TimeKind time_kind = TimeKind::number;
  std::vector<double> times = {};  ///< ascending
  RowMatrix values = {};  ///< a row for each time and a column for each station; NaN is a gap
  ValueRange limits = {};
  double weight = 1;
};

/// Divides whole tables among the ranks, all of which give the same arguments. The graph has the
/// given edges. Without any it joins each station to its 8 nearest, or, without coordinates, to the
/// 8 whose readings correlate most with its own. Rows that hold no reading are dropped. A station
/// with no readings is a candidate site, and a stated prior needs no variables. Throws InputError,
/// naming the argument that is wrong. Collective.
Dataset make_dataset(const Communicator& comm, const StationTable& stations,
                     const std::vector<VariableTable>& variables = {});

}  // namespace vantage
