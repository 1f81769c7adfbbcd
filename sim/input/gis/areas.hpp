#pragma once

#include <vector>

#include "vantage/core/graph/geometry.hpp"
#include "vantage/sim/input/bytes/members.hpp"
#include "vantage/sim/input/context.hpp"

namespace vantage {

/// Whether a file's name is that of areas: GeoJSON, a shapefile or a GeoPackage, packed or not.
bool names_areas(std::string_view name);

/// For each point, whether it lies in or on a polygon of the members, and not inside a hole. Edges
/// are straight in the polygons' own coordinates. Does not communicate.
std::vector<bool> inside_areas(const InputContext& context, std::vector<Member> members,
                               Space space, const std::vector<Point>& points);

}  // namespace vantage
