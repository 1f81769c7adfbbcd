#pragma once

#include "vantage/sim/input/stations/clean_stations.hpp"
#include "vantage/sim/input/tables/sources.hpp"
#include "vantage/sim/input/tables/station_key.hpp"

namespace vantage {

TableRequest points_request(const InputOptions& options);

/// A table of points whose column of ids may still change, to suit a history. All calls are
/// collective.
class PointsTable {
 public:
  /// If something else gives `edges`, the points need no coordinates.
  PointsTable(const InputContext& context, Table table, bool edges);

  /// On every rank, with any repeats.
  std::vector<std::string> all_ids() const;
  /// If none of these is an id, takes the column that has most of them, unless the user named one.
  void prefer_ids(const std::vector<std::string>& wanted);
  NodeList nodes() &&;

 private:
  StationKey find_key();
  StationKey find_export_key() const;
  /// The first column whose values all differ, or that is named as ids are and repeats only in
  /// place.
  StationKey find_unique_key(Index rows);
  Index count_distinct(const std::vector<Index>& columns) const;
  /// Those of a column, where empty cells are allowed.
  std::vector<std::string> texts_of(const std::vector<Index>& columns) const;
  std::vector<std::string> read_ids() const;

  const InputContext& context_;
  bool edges_;
  Table table_;
  Columns columns_;
  CoordinateColumns where_;
  Positions positions_;
  bool exported_ = false;   ///< it has many rows for each station, as a table of readings does
  std::string id_warning_;  ///< about the choice of ids
  StationKey key_;
};

}  // namespace vantage
