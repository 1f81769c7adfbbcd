#include "vantage/sim/output/report/outlines.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "vantage/core/parallel/layout.hpp"
#include "vantage/sim/common/assets.hpp"
#include "vantage/sim/input/gis/raster.hpp"
#include "vantage/sim/output/report/outline_format.hpp"

namespace vantage {

namespace {

using LonLat = std::array<double, 2>;
using Polyline = std::vector<LonLat>;

constexpr double kTurn = 360;

/// The middle of the widest gap between the longitudes, from -360 to 0.
double cut_among(const Polyline& places) {
  std::vector<double> sorted(places.size());
  std::ranges::transform(places, sorted.begin(),
                         [](const LonLat& at) { return std::fmod(at[0] + kTurn, kTurn); });
  std::ranges::sort(sorted);
  sorted.push_back(sorted.front() + kTurn);
  std::size_t widest = 0;
  for (std::size_t k = 1; k + 1 < sorted.size(); ++k) {
    if (sorted[k + 1] - sorted[k] > sorted[widest + 1] - sorted[widest]) widest = k;
  }
  return std::fmod((sorted[widest] + sorted[widest + 1]) / 2, kTurn) - kTurn;
}

/// All that a map of any usual shape shows around the places.
Bounds view_around(const Polyline& places, double cut) {
  constexpr double kReach = 0.6;
  constexpr double kWidestMap = 1.7;
  std::vector<Point> points(places.size());
  std::ranges::transform(places, points.begin(), [cut](const LonLat& at) {
    return Point{cut + std::fmod(at[0] - cut + 2 * kTurn, kTurn), at[1], 0};
  });
  const auto [least, most] = Bounds::of(points);
  const LonLat middle{(least[0] + most[0]) / 2, (least[1] + most[1]) / 2};
  const double stretch = std::max(0.1, std::cos(middle[1] * std::numbers::pi / 180));
  const double half = kReach * std::max((most[0] - least[0]) * stretch, most[1] - least[1]);
  const double across = std::min(kTurn, kWidestMap * half / stretch);
  const double up = std::min(kTurn, kWidestMap * half);
  return {{middle[0] - across, middle[1] - up}, {middle[0] + across, middle[1] + up}};
}

/// Calls visit(layer, line) for this rank's share of the world's lines.
template <class Visit>
void for_each_outline(const Communicator& comm, const Visit& visit) {
  const std::string_view bytes = asset("outlines.bin");
  std::size_t at = 0;
  const auto next = [&] {
    std::int64_t value = 0;
    for (int shift = 0, byte = 128; byte >= 128; shift += 7) {
      byte = static_cast<unsigned char>(bytes[at++]);
      value |= std::int64_t{byte % 128} << shift;
    }
    return value % 2 == 0 ? value / 2 : -(value + 1) / 2;
  };
  const Layout shares = Layout::even(comm, count_of(bytes));
  for (Polyline line; static_cast<Index>(at) < shares.end();) {
    const bool is_own = shares.owns(static_cast<Index>(at));
    const auto layer = static_cast<OutlineLayer>(next());
    const std::int64_t points = next();
    if (!is_own) {
      for (std::int64_t left = 2 * points; left > 0; ++at)
        left -= static_cast<unsigned char>(bytes[at]) < 128 ? 1 : 0;
      continue;
    }
    line.resize(points);
    std::array<std::int64_t, 2> steps{};
    for (LonLat& point : line) {
      for (int d = 0; d < 2; ++d)
        point[d] = static_cast<double>(steps[d] += next()) / kOutlineStepsPerDegree;
    }
    visit(layer, line);
  }
}

/// One step of Sutherland and Hodgman's clipping: what lies beyond an edge runs along it.
Polyline clipped(const Polyline& line, int axis, double edge, double inward) {
  const auto inside = [&](const LonLat& point) { return inward * (point[axis] - edge) >= 0; };
  Polyline kept;
  for (std::size_t k = 0; k < line.size(); ++k) {
    if (k > 0 && inside(line[k]) != inside(line[k - 1])) {
      const LonLat& from = line[k - 1];
      const double fraction = (edge - from[axis]) / (line[k][axis] - from[axis]);
      kept.push_back(
          {std::lerp(from[0], line[k][0], fraction), std::lerp(from[1], line[k][1], fraction)});
    }
    if (inside(line[k])) kept.push_back(line[k]);
  }
  return kept;
}

/// The part of a line in the view, once it is moved east by some turns.
Polyline in_view(const Polyline& whole, const Bounds& view, double shift, bool closed) {
  const auto beyond = [&](int axis, double edge, double inward) {
    return std::ranges::all_of(
        whole, [&](const LonLat& point) { return inward * (point[axis] - edge) < 0; });
  };
  if (beyond(0, view.min[0] - shift, 1) || beyond(0, view.max[0] - shift, -1) ||
      beyond(1, view.min[1], 1) || beyond(1, view.max[1], -1))
    return {};
  Polyline line = whole;
  for (LonLat& point : line) point[0] += shift;
  for (int side = 0; side < 4 && !line.empty(); ++side) {
    if (closed) line.push_back(line.front());
    const int axis = side / 2;
    line = side % 2 == 0 ? clipped(line, axis, view.min[axis], 1)
                         : clipped(line, axis, view.max[axis], -1);
  }
  return line;
}

/// The moves between a line's points on a grid. It skips those near the last, but for the end.
std::vector<Index> moves_of(const Polyline& line, double step, Index near) {
  std::vector<Index> moves;
  std::array<Index, 2> last{};
  for (std::size_t k = 0; k < line.size(); ++k) {
    const std::array<Index, 2> at{std::llround(line[k][0] / step), std::llround(line[k][1] / step)};
    const Index gap = std::max(std::abs(at[0] - last[0]), std::abs(at[1] - last[1]));
    if (k > 0 && gap < (k + 1 == line.size() ? 1 : near)) continue;
    moves.insert(moves.end(), {at[0] - last[0], at[1] - last[1]});
    last = at;
  }
  return moves;
}

Json outlines_in(const Communicator& comm, const Bounds& view) {
  constexpr double kStepsAcross = 8000;
  constexpr double kWidestProvinces = 120;  // degrees of the view
  constexpr Index kMaxNumbers = 90'000;
  constexpr std::array kNames{"land", "countries", "provinces"};
  const double width = view.max[0] - view.min[0];
  std::vector<std::pair<OutlineLayer, Polyline>> lines;
  for_each_outline(comm, [&](OutlineLayer layer, const Polyline& line) {
    if (layer == OutlineLayer::provinces && width > kWidestProvinces) return;
    for (const double shift : {-kTurn, 0.0, kTurn}) {
      if (auto part = in_view(line, view, shift, layer == OutlineLayer::land); !part.empty())
        lines.emplace_back(layer, std::move(part));
    }
  });
  const double step = to_digits(width / kStepsAcross, 2);
  for (Index near = 2;; near += near / 2) {
    std::vector<Index> kept;  // for each line its layer, the count of its moves, and those
    Index numbers = 0;
    for (const auto& [layer, line] : lines) {
      auto moves = moves_of(line, step, near);
      const bool land = layer == OutlineLayer::land;
      // Borders come in pieces, of which the shortest would show as nothing.
      if (moves.size() < (land ? 8 : 4) ||
          (moves.size() == 4 && 4 * std::max(std::abs(moves[2]), std::abs(moves[3])) < near))
        continue;
      numbers += count_of(moves);
      if (numbers > kMaxNumbers) break;
      kept.insert(kept.end(), {static_cast<Index>(layer), count_of(moves)});
      kept.insert(kept.end(), moves.begin(), moves.end());
    }
    if (comm.sum(numbers) > kMaxNumbers) continue;
    kept = comm.gather(kept);
    Json outlines{{"step", step}};
    for (const char* name : kNames) outlines[name] = Json::array();
    for (auto at = kept.begin(); at != kept.end() && comm.is_root(); at += 2 + at[1])
      outlines[kNames[at[0]]].push_back(Json::array_t(at + 2, at + 2 + at[1]));
    return outlines;
  }
}

}  // namespace

Json map_background(const Communicator& comm, const std::vector<LonLat>& places) {
  constexpr double kMinDegrees = 0.1;  // the outlines are true to about a kilometre
  const double cut = cut_among(places);
  const Bounds view = view_around(places, cut);
  return {{"cut", cut},
          {"outlines", view.max[1] - view.min[1] < kMinDegrees ? Json() : outlines_in(comm, view)}};
}

}  // namespace vantage
