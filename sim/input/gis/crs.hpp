#pragma once

#include <string>
#include <vector>

#include "vantage/core/graph/geometry.hpp"
#include "vantage/sim/input/context.hpp"

namespace vantage {

/// The reference system of nodes on the globe.
constexpr const char* kLonLat = "EPSG:4326";
/// What input.crs says of x and y that are on no map.
constexpr const char* kPlanar = "planar";

/// Whether the name is a usual one for longitude and latitude, which need no conversion.
bool is_lon_lat(std::string_view crs);

/// The name, or for a long definition the title in it.
std::string crs_title(std::string_view crs);

/// As PROJ takes it: a bare number is a code of the EPSG.
std::string crs_definition(const std::string& crs);

/// Converts x and y between two reference systems that PROJ knows, with east before north in both.
/// A point that has no image gets an infinite x. Throws InputError about `source`.
void convert_points(const InputContext& context, std::string_view source, const std::string& from,
                    const std::string& to, std::vector<Point>& points);

/// An id for a place that has none, such as 59.75N_10.5E or x100_y200.
std::string id_of_place(Space space, double x, double y);

}  // namespace vantage
