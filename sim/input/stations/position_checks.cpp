#include "vantage/sim/input/stations/position_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/stations/id_directory.hpp"

namespace vantage {

namespace {

/// Whether most points are no multiples of 1 / `parts`, as surveyed degrees are not.
bool are_finely_written(const Communicator& comm, const std::vector<Point>& points,
                        double parts = 10) {
  const auto is_fine = [parts](double value) {
    return std::abs(parts * value - std::round(parts * value)) > 1e-6;
  };
  const Index fine =
      std::ranges::count_if(points, [&](const Point& p) { return is_fine(p[0]) || is_fine(p[1]); });
  return 2 * comm.sum(fine) > comm.sum(count_of(points));
}

Index count_places(const Communicator& comm, const std::vector<Point>& points) {
  std::vector<std::string> texts(points.size());
  std::ranges::transform(points, texts.begin(),
                         [](const Point& p) { return fmt::format("{} {}", p[0], p[1]); });
  IdDirectory directory(comm);
  directory.enter(texts);
  return directory.size();
}

/// Whether planar points could be degrees, and lie and are written as those usually are: away from
/// the origin or all over the world, and with several decimals.
bool looks_like_degrees(const PointSet& points) {
  constexpr double kMinDistance = 5;  // from the origin; small made-up planes lie nearer
  if (points.space != Space::plane && points.space != Space::volume) return false;
  const auto& comm = points.layout.comm();
  const Extent box = extent_of(comm, points.coordinates);
  const auto reach = [&](int d) { return std::max(-box.low[d], box.high[d]); };
  const auto is_far = [&](int d) {
    return std::max(box.low[d], -box.high[d]) > std::max(kMinDistance, box.along(d) / 2);
  };
  const bool in_range = std::min(reach(0), reach(1)) <= 90 && std::max(reach(0), reach(1)) <= 360;
  const bool worldwide = box.along(0) > 200 && reach(1) <= 90 && box.low[1] < 0;
  const bool fine = are_finely_written(comm, points.coordinates);
  return in_range && (is_far(0) || is_far(1) || worldwide) && fine;
}

/// Made-up places and local kilometres often fill a square of side 100. As degrees they would span
/// a continent.
bool fills_square_of_100(const Extent& box) {
  const auto fills = [&](int d) {
    return box.low[d] >= 0 && box.high[d] <= 100 && box.along(d) > 40;
  };
  return fills(0) && fills(1);
}

}  // namespace

Extent extent_of(const Communicator& comm, const std::vector<Point>& points) {
  std::array<double, 6> bounds{};
  bounds.fill(-HUGE_VAL);
  for (const Point& point : points) {
    for (int d = 0; d < 3; ++d) {
      bounds[d] = std::max(bounds[d], -point[d]);
      bounds[3 + d] = std::max(bounds[3 + d], point[d]);
    }
  }
  comm.max_each(bounds);
  return {{-bounds[0], -bounds[1], -bounds[2]}, {bounds[3], bounds[4], bounds[5]}};
}

PointSet settle_space(const InputContext& context, const Table& table,
                      const CoordinateColumns& where, PointSet points) {
  constexpr double kTallest = 1.5;  // a height is seldom greater than a network is wide
  if (points.space != Space::plane && points.space != Space::volume) return points;
  const Extent box = extent_of(context.comm, points.coordinates);
  const double width = std::max(box.along(0), box.along(1));
  const bool like_degrees = !where.surely_planar && !where.surely_3d && looks_like_degrees(points);
  if (like_degrees && fills_square_of_100(box)) {
    context.log.note(table.source() +
                     ": x and y are taken as planar; --crs EPSG:4326 reads them as lon and lat");
  } else if (like_degrees) {
    if (box.low[0] < -180 || box.low[1] < -90 || box.high[1] > 90 ||
        !are_finely_written(context.comm, points.coordinates, 100)) {
      throw table.header_error(
          "x and y may be degrees; --crs EPSG:4326 reads them as lon and lat, and --crs planar as "
          "they are");
    }
    context.log.note(table.source() +
                     ": x and y look like degrees, and are taken as lon and lat; --crs planar "
                     "takes them as they are");
    points.space = Space::globe;
  } else if (points.space == Space::volume && !where.surely_3d && width > 0 &&
             box.along(2) > kTallest * width) {
    context.log.note(
        fmt::format("{}: {} spans {:.4g} where x and y span {:.4g}, and is taken as a measurement; "
                    "--column {} makes it a coordinate",
                    table.source(), table.column_name(where.columns[2]), box.along(2), width,
                    shell_word("z=" + table.column_key(where.columns[2]))));
    points.space = Space::plane;
  }
  for (Point& point : points.coordinates) point[2] = points.space == Space::volume ? point[2] : 0;
  return points;
}

NullIsland judge_null_island(const Communicator& comm, const Positions& positions) {
  constexpr double kNearestLandDegrees = 5;  // the coast of Ghana
  constexpr Index kMinOthers = 3;
  constexpr Index kMinPile = 3;  // a grid may have 0,0 again at 360,0
  if (positions.space != Space::globe) return NullIsland::place;
  std::vector<Point> others;
  Index there = 0;
  Index on_axes = 0;
  double nearest = HUGE_VAL;
  for (const auto& point : positions.points) {
    if (!point) continue;
    const double east = std::remainder((*point)[0], 360);
    if (east == 0 && (*point)[1] == 0) {
      ++there;
      continue;
    }
    others.push_back({east, (*point)[1], 0});
    on_axes += east == 0 || (*point)[1] == 0 ? 1 : 0;
    nearest = std::min(nearest, std::hypot(east, (*point)[1]));
  }
  there = comm.sum(there);
  const Index count = comm.sum(count_of(others));
  if (there == 0 || count < kMinOthers) return NullIsland::place;
  // Far more stations share that place than share any usual one.
  if (there >= kMinPile && there * count_places(comm, others) > 2 * count)
    return NullIsland::unknown;
  // A grid has a row or a column of points on the equator or the meridian.
  if (4 * square(static_cast<double>(comm.sum(on_axes))) > static_cast<double>(count))
    return NullIsland::place;
  const Extent box = extent_of(comm, others);
  const double spacing =
      std::sqrt((square(box.along(0)) + square(box.along(1))) / static_cast<double>(count));
  nearest = comm.min(nearest);
  if (nearest > std::max(kNearestLandDegrees, 2 * spacing)) return NullIsland::unknown;
  return nearest > 1 && are_finely_written(comm, others) ? NullIsland::ambiguous
                                                         : NullIsland::place;
}

}  // namespace vantage
