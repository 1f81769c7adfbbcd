#pragma once

#include "vantage/core/graph/geometry.hpp"
#include "vantage/sim/input/tables/columns.hpp"

namespace vantage {

struct CoordinateColumns {
  Space space = Space::none;   ///< as they are written
  std::vector<Index> columns;  ///< one for each coordinate, or one that holds POINT (x y)
  std::string crs;             ///< the system to convert them from, if any
  bool surely_planar = false;  ///< the user or the file has said what x and y are
  bool surely_3d = false;
  bool takes_stated_crs = false;
  bool declined = false;                     ///< the user wants no coordinates
  std::array<Index, 2> hemispheres{-1, -1};  ///< columns of E or W, and of N or S
  std::array<bool, 2> negated{};             ///< the header says west, or south
};

/// `rank` is the least plain header that counts.
CoordinateColumns find_coordinates(const Columns& columns, int rank = kWordedHeader);

/// Records the values of input.columns that name them.
void record_coordinates(const InputContext& context, const Table& table,
                        const CoordinateColumns& where);

/// For the account, such as "lon 'East', lat 'North'".
std::string coordinates_text(const Table& table, const CoordinateColumns& where);

/// Where each row of a table is, if it says.
struct Positions {
  Space space = Space::none;
  std::vector<std::optional<Point>> points;  ///< empty when the space is none
};

/// In longitude and latitude, if their reference system is known. Does not communicate.
Positions read_positions(const InputContext& context, const Table& table,
                         const CoordinateColumns& where);

/// One row's coordinates as they are written.
std::optional<Point> written_point(const InputContext& context, const Table& table, Index row,
                                   const CoordinateColumns& where);

}  // namespace vantage
