#include "vantage/core/graph/curve.hpp"

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <limits>
#include <tuple>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/buffer.hpp"
#include "vantage/core/base/error.hpp"

namespace vantage {

namespace {

struct CurvePoint {
  std::uint64_t key;
  Point coordinates;
  Index position;

  bool operator<(const CurvePoint& other) const {
    if (key != other.key) return key < other.key;
    return std::tie(coordinates, position) < std::tie(other.coordinates, other.position);
  }
};

constexpr int kCurveBits = 21;

/// The index of a cell on the Hilbert curve, by Skilling's method: undo each level's reflections
/// and exchanges of axes, interleave the bits, and decode the Gray code.
template <int Dimensions>
std::uint64_t hilbert_index(std::array<std::uint32_t, 3> cell) {
  std::uint64_t gray = 0;
  for (int bit = kCurveBits - 1; bit >= 0; --bit) {
    const std::uint32_t lower = (1U << bit) - 1;
    for (int d = 0; d < Dimensions; ++d) {
      const std::uint32_t high = (cell[d] >> bit) & 1U;
      gray = gray << 1 | high;
      const std::uint32_t exchanged = (cell[0] ^ cell[d]) & lower & (high - 1);
      cell[0] ^= exchanged | (lower & (0 - high));
      cell[d] ^= exchanged;
    }
  }
  for (int shift = 1; shift < 64; shift *= 2) gray ^= gray >> shift;
  return gray;
}

Buffer<CurvePoint> keyed_points(const PointSet& points) {
  std::array<double, 6> box{};  // the highest coordinates, then the lowest negated
  box.fill(-std::numeric_limits<double>::infinity());
  for (const auto& point : points.coordinates) {
    for (int d = 0; d < 3; ++d) {
      box[d] = std::max(box[d], point[d]);
      box[3 + d] = std::max(box[3 + d], -point[d]);
    }
  }
  points.layout.comm().max_each(box);
  const double side = std::max({box[0] + box[3], box[1] + box[4], box[2] + box[5], 1e-290});
  const double scale = ((1U << kCurveBits) - 1) / side;

  Buffer<CurvePoint> keyed(points.coordinates.size());
  for (Index i = 0; i < count_of(keyed); ++i) {
    const Point& point = points.coordinates[i];
    std::array<std::uint32_t, 3> cell{};
    for (int d = 0; d < 3; ++d)
      cell[d] = static_cast<std::uint32_t>((point[d] + box[3 + d]) * scale);
    keyed[i] = {points.space == Space::volume ? hilbert_index<3>(cell) : hilbert_index<2>(cell),
                point, points.layout.begin() + i};
  }
  return keyed;
}

/// Merges sorted runs, pairwise.
Buffer<CurvePoint> merge_runs(std::vector<Buffer<CurvePoint>> runs) {
  for (std::size_t step = 1; step < runs.size(); step *= 2) {
    for (std::size_t r = 0; r + step < runs.size(); r += 2 * step) {
      Buffer<CurvePoint> merged(runs[r].size() + runs[r + step].size());
      std::merge(runs[r].begin(), runs[r].end(), runs[r + step].begin(), runs[r + step].end(),
                 merged.begin());
      runs[r] = std::move(merged);
      runs[r + step] = Buffer<CurvePoint>();
    }
  }
  return std::move(runs.front());
}

void require_coordinates(const PointSet& points) {
  if (points.space == Space::none)
    throw InputError("points.space is none, but a curve needs coordinates");
  require_length("points.coordinates", count_of(points.coordinates), points.layout.owned(),
                 "point of this rank");
  for (Index i = 0; i < count_of(points.coordinates); ++i) {
    for (const double coordinate : points.coordinates[i])
      require_finite({"points.coordinates", i}, coordinate);
  }
}

}  // namespace

Nodes partition_along_curve(const PointSet& points) {
  const auto& comm = points.layout.comm();
  comm.agree([&] { require_coordinates(points); });
  auto mine = keyed_points(points);
  boost::sort::pdqsort(mine.begin(), mine.end());

  // A sample sort: evenly spaced samples of every rank's sorted points choose the cuts.
  constexpr Index kSamplesPerRank = 512;
  const Index stride = std::max<Index>(1, points.layout.total() / (kSamplesPerRank * comm.size()));
  std::vector<CurvePoint> samples;
  for (Index i = stride / 2; i < count_of(mine); i += stride) samples.push_back(mine[i]);
  samples = comm.gather(samples);
  std::sort(samples.begin(), samples.end());
  std::vector<Buffer<CurvePoint>> parcels(comm.size());
  auto from = mine.begin();
  for (int r = 0; r < comm.size(); ++r) {
    const Index cut = count_of(samples) * (r + 1) / comm.size();
    const auto to =
        cut == count_of(samples) ? mine.end() : std::lower_bound(from, mine.end(), samples[cut]);
    parcels[r].assign(from, to);
    from = to;
  }
  mine = merge_runs(comm.exchange(std::move(parcels)));

  Nodes nodes{Layout(comm, count_of(mine)), points.space, {}, {}};
  nodes.positions.reserve(mine.size());
  nodes.coordinates.reserve(mine.size());
  for (const auto& point : mine) {
    nodes.positions.push_back(point.position);
    nodes.coordinates.push_back(point.coordinates);
  }
  return nodes;
}

}  // namespace vantage
