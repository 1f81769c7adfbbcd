#pragma once

#include <unordered_map>

#include "vantage/core/graph/nodes.hpp"
#include "vantage/sim/input/text/table.hpp"

namespace vantage {

/// Finds positions by id. Each rank keeps the ids whose hashes fall to it. All calls are
/// collective.
class IdDirectory {
 public:
  explicit IdDirectory(Communicator comm = {}) : comm_(std::move(comm)) {}

  /// Enters ids with values; an id keeps the first value that it gets, in the order of the ranks.
  /// Returns the value that each has now.
  std::vector<Index> enter(const std::vector<std::string>& ids, const std::vector<Index>& values);
  /// -1 for an unknown id.
  std::vector<Index> find(const std::vector<std::string>& ids) const;

 private:
  using Answer = std::function<Index(const std::string& id, Index value)>;
  std::vector<Index> ask(const std::vector<std::string>& ids, const std::vector<Index>& values,
                         const Answer& answer) const;

  Communicator comm_;
  std::unordered_map<std::string, Index> values_;
};

/// The nodes as the user listed them. This rank has those of its range of positions.
class NodeList {
 public:
  NodeList() = default;
  /// Nodes whose ids are their numbers, from 1.
  explicit NodeList(PointSet points) : points_(std::move(points)) {}
  /// Nodes with ids, and a table of their attributes if there is one. A repeated id is an error,
  /// which the table locates. Collective.
  NodeList(PointSet points, std::vector<std::string> ids, std::optional<Table> table);

  const PointSet& points() const { return points_; }
  const Layout& layout() const { return points_.layout; }
  const std::optional<Table>& table() const { return table_; }
  bool is_numbered() const { return numbered_; }
  std::string id(Index row) const {
    return numbered_ ? std::to_string(layout().begin() + row + 1) : ids_[row];
  }

  /// The positions of any ids that this rank asks for; -1 for an unknown one. Collective.
  std::vector<Index> positions_of(const std::vector<std::string>& ids) const;
  /// The ids at positions that all ranks ask for alike. Collective.
  std::vector<std::string> ids_at(const std::vector<Index>& positions) const;
  /// Every id, on every rank. Collective.
  std::vector<std::string> all_ids() const;

 private:
  PointSet points_;
  bool numbered_ = true;
  std::vector<std::string> ids_;
  std::optional<Table> table_;
  IdDirectory directory_;
};

/// The nodes of a table with an id and coordinates in each row. Collective.
NodeList nodes_of_table(const Communicator& comm, Table table, const InputOptions& options,
                        bool needs_coordinates, Log& log);

/// How to tell the header of a points file.
TableRules point_table_rules(const InputOptions& options);

}  // namespace vantage
