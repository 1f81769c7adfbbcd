#include "vantage/sim/input/gis/raster.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// A point within this share of a step is at a centre. Files often have few digits.
constexpr double kCentreSlack = 0.01;

}  // namespace

double to_digits(double value, int digits) {
  return parse_number(fmt::format("{:.{}g}", value, digits)).value_or(value);
}

Bounds Bounds::of(const std::vector<Point>& points) {
  constexpr double kFar = std::numeric_limits<double>::infinity();
  Bounds bounds{{kFar, kFar}, {-kFar, -kFar}};
  for (const Point& point : points) {
    for (int axis = 0; axis < 2 && std::isfinite(point[0]); ++axis) {
      bounds.least[axis] = std::min(bounds.least[axis], point[axis]);
      bounds.most[axis] = std::max(bounds.most[axis], point[axis]);
    }
  }
  return bounds;
}

double Raster::along(int axis, Index k) const {
  constexpr int kTrueDigits = 13;
  constexpr double kRoundingShare = 1e-7;  // of a step
  const double value = first[axis] + static_cast<double>(k) * step[axis];
  if (std::abs(value) < kRoundingShare * step[axis]) return 0;
  // Near 0 the sum has lost the digits that `first` had before them.
  const double lost = std::log10(std::max(1.0, std::abs(first[axis] / value)));
  return to_digits(value, std::max(1, kTrueDigits - static_cast<int>(lost)));
}

Index Raster::cell_at(const Point& point) const {
  std::array<Index, 2> at{};
  for (int axis = 0; axis < 2; ++axis) {
    const double steps = (point[axis] - first[axis]) / step[axis];
    const double whole = std::round(steps);
    if (!(std::abs(steps - whole) <= kCentreSlack) || whole < 0 ||
        whole >= static_cast<double>(size[axis]))
      return -1;
    at[axis] = static_cast<Index>(whole);
  }
  return at[1] * size[0] + at[0];
}

std::optional<Raster> raster_over(const Bounds& bounds, const std::array<double, 2>& step) {
  constexpr double kWholeSlack = 1e-9;
  constexpr double kKeptDecimals = 3;  // below the step's first digit
  Raster raster{{}, step, {}};
  for (int axis = 0; axis < 2; ++axis) {
    const double count = std::max(
        1.0, std::ceil((bounds.most[axis] - bounds.least[axis]) / step[axis] - kWholeSlack));
    if (!(count <= Raster::kMaxCells)) return std::nullopt;
    const double first = (bounds.least[axis] + bounds.most[axis] - (count - 1) * step[axis]) / 2;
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
