#include "vantage/sim/input/gis/raster.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace vantage {

Bounds Bounds::of(const std::vector<Point>& points) {
  constexpr double kFar = std::numeric_limits<double>::infinity();
  Bounds bounds{{kFar, kFar}, {-kFar, -kFar}};
  for (const Point& point : points) {
    for (int axis = 0; axis < 2 && std::isfinite(point[0]); ++axis) {
      bounds.min[axis] = std::min(bounds.min[axis], point[axis]);
      bounds.max[axis] = std::max(bounds.max[axis], point[axis]);
    }
  }
  return bounds;
}

std::vector<double> longitude_turns(const std::vector<std::array<double, 2>>& ranges) {
  constexpr double kSlack = 1e-3;  // the gaps of a grid round the globe are equal but for rounding
  auto sorted = ranges;
  std::ranges::sort(sorted);
  double east = -HUGE_VAL;
  double widest = 0;
  double cut = 0;  // where the widest gap ends
  for (const auto& [from, to] : sorted) {
    if (std::isfinite(east) && from - east > widest)
      std::tie(widest, cut) = std::pair(from - east, from);
    east = std::max(east, to);
  }
  std::vector<double> turns(ranges.size());
  if (widest == 0 || widest < sorted.front()[0] + 360 - east + kSlack) return turns;
  const bool back = east > 180;  // so that they stay within -180..360
  for (std::size_t k = 0; k < ranges.size(); ++k)
    turns[k] = (ranges[k][0] < cut ? 360 : 0) - (back ? 360 : 0);
  return turns;
}

void unwrap_longitudes(std::vector<Point>& points) {
  std::vector<std::array<double, 2>> ranges(points.size());
  std::ranges::transform(points, ranges.begin(), [](const Point& p) {
    return std::array{p[0], p[0]};
  });
  for (std::size_t k = 0; const double turn : longitude_turns(ranges)) points[k++][0] += turn;
}

std::optional<Raster> raster_over(const Bounds& bounds, const std::array<double, 2>& step) {
  constexpr double kWholeSlack = 1e-9;
  constexpr double kKeptDecimals = 3;  // below the step's first digit
  Raster raster{{}, step, {}};
  for (int axis = 0; axis < 2; ++axis) {
    const double count =
        std::max(1.0, std::ceil((bounds.max[axis] - bounds.min[axis]) / step[axis] - kWholeSlack));
    if (!(count <= Raster::kMaxCells)) return std::nullopt;
    const double first = (bounds.min[axis] + bounds.max[axis] - (count - 1) * step[axis]) / 2;
    const double unit = std::pow(10, std::floor(std::log10(step[axis])) - kKeptDecimals);
    raster.size[axis] = static_cast<Index>(count);
    raster.first[axis] = std::round(first / unit) * unit;
  }
  return raster.cells() <= Raster::kMaxCells ? std::optional(raster) : std::nullopt;
}

std::optional<Raster> raster_through(const std::vector<Point>& points) {
  constexpr Index kMaxCellsPerPoint = 20;
  Raster raster;
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<double> values(points.size());
    std::ranges::transform(points, values.begin(), [&](const Point& p) { return p[axis]; });
    std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    if (values.size() < 2) return std::nullopt;
    const double span = values.back() - values.front();
    double gap = span;
    for (std::size_t k = 1; k < values.size(); ++k) gap = std::min(gap, values[k] - values[k - 1]);
    double steps = 0;
    for (std::size_t k = 1; k < values.size(); ++k)
      steps += std::round((values[k] - values[k - 1]) / gap);
    if (steps >= Raster::kMaxCells) return std::nullopt;
    raster.first[axis] = values.front();
    raster.step[axis] = span / steps;
    raster.size[axis] = static_cast<Index>(steps) + 1;
  }
  if (raster.cells() > std::min(Raster::kMaxCells, kMaxCellsPerPoint * count_of(points)) ||
      std::ranges::any_of(points, [&](const Point& p) { return raster.cell_at(p) < 0; }))
    return std::nullopt;
  return raster;
}

}  // namespace vantage
