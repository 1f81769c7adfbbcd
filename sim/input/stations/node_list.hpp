#pragma once

#include <memory>

#include "vantage/core/data/node_ids.hpp"
#include "vantage/core/graph/nodes.hpp"
#include "vantage/sim/input/stations/id_directory.hpp"
#include "vantage/sim/input/text/table.hpp"

namespace vantage {

/// The nodes as the user listed them. This rank has those of its range of positions.
class NodeList {
 public:
  NodeList() = default;
  /// Nodes whose ids are their numbers, from 1.
  explicit NodeList(PointSet points)
      : points_(std::move(points)), ids_(std::make_shared<NodeIds>(points_.layout)) {}
  /// Nodes with distinct ids, a directory of their positions, and a table of their attributes if
  /// there is one. Collective.
  NodeList(PointSet points, std::vector<std::string> ids, IdDirectory directory,
           std::optional<Table> table);

  /// Of this rank's nodes. Collective.
  void set_names(std::vector<std::string> names);
  /// A number for each of this rank's nodes, as a column of the table. If there is no table, one
  /// is made and named `source`.
  void set_attribute(const std::string& source, const std::string& name,
                     const std::vector<double>& values);

  /// Appends the cells of a grid, which the last rank gives. They have no row in the table. Returns
  /// an id that is not new, if there is one. Collective.
  std::optional<std::string> add_cells(const std::vector<Point>& centres,
                                       const std::vector<std::string>& ids);
  Index cells() const { return cells_; }
  /// How many of this rank's nodes are not cells.
  Index owned_before_cells() const {
    return std::min(layout().end(), layout().total() - cells_) - layout().begin();
  }

  const PointSet& points() const { return points_; }
  const Layout& layout() const { return points_.layout; }
  const std::optional<Table>& table() const { return table_; }
  const std::shared_ptr<const NodeIds>& ids() const { return ids_; }
  bool is_numbered() const { return ids_->is_numbered(); }
  bool has_names() const { return names_.has_value(); }
  std::string id(Index row) const { return ids_->own(row); }

  /// Frees the table and the directory, once no attribute or position will be asked for.
  void free_lookups() {
    table_.reset();
    directory_ = IdDirectory();
  }

  /// The positions of any ids that this rank asks for; -1 for an unknown one. Collective.
  std::vector<Index> positions_of(const std::vector<std::string>& ids) const;
  /// The ids or names at any positions that this rank asks for. Collective.
  std::vector<std::string> ids_at(const std::vector<Index>& positions) const {
    return ids_->at(positions);
  }
  std::vector<std::string> names_at(const std::vector<Index>& positions) const;
  /// Every id, on every rank. Collective.
  std::vector<std::string> all_ids() const { return ids_->all(); }

 private:
  PointSet points_;
  Index cells_ = 0;
  std::shared_ptr<const NodeIds> ids_ = std::make_shared<NodeIds>();
  std::optional<NodeIds> names_;  ///< laid out as the ids, but they may repeat
  std::optional<Table> table_;
  IdDirectory directory_;
};

}  // namespace vantage
