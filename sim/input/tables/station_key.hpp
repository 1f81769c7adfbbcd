#pragma once

#include "vantage/sim/input/tables/coordinates.hpp"
#include "vantage/sim/input/tables/id_matcher.hpp"

namespace vantage {

/// The columns that say which station a row is of.
struct StationKey {
  std::vector<Index> columns;
  std::optional<CoordinateColumns> place = {};  ///< set if the columns are its coordinates

  bool empty() const { return columns.empty(); }
  /// Several cells are joined by hyphens. An empty one is an error.
  std::string id(const InputContext& context, const Table& table, Index row) const;
};

/// For a table with many rows for each station: the columns that the user names, or whose header
/// says so, or whose values are the known ids. `taken` have other roles.
StationKey find_named_station_key(const Columns& columns, const CoordinateColumns& coordinates,
                                  const IdMatcher* known, const std::vector<Index>& taken);

/// The column that tells apart the rows of one time, if times repeat and there is one; or -1.
Index find_distinguishing_column(const Columns& columns, const std::vector<Index>& time,
                                 const std::vector<Index>& taken);

/// The column of names that go with ids in those columns, or -1.
Index find_name_column(const Columns& columns, const StationKey& key);

}  // namespace vantage
