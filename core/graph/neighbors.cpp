#include "vantage/core/graph/neighbors.hpp"

#include <algorithm>
#include <limits>

namespace vantage {

namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

struct Box {
  Point low{kUnlimited, kUnlimited, kUnlimited};
  Point high{-kUnlimited, -kUnlimited, -kUnlimited};
  Index rank = 0;

  void include(const Point& point) {
    for (int d = 0; d < 3; ++d) {
      low[d] = std::min(low[d], point[d]);
      high[d] = std::max(high[d], point[d]);
    }
  }
  bool within(double squared_reach, const Point& other_low, const Point& other_high) const {
    double gap = 0;
    for (int d = 0; d < 3; ++d) {
      gap += square(std::max({0.0, low[d] - other_high[d], other_low[d] - high[d]}));
    }
    return gap <= squared_reach * (1 + 1e-12);
  }
};

/// A search that one rank asks of another.
struct Query {
  Point centre;
  double squared_reach;
  Index asker;
};

struct Answer {
  Index asker;
  Neighbor neighbor;
};

std::vector<Point> embedded_points(const Nodes& nodes) {
  std::vector<Point> points(nodes.coordinates.size());
  std::ranges::transform(nodes.coordinates, points.begin(),
                         [&](const Point& point) { return embed(nodes.space, point); });
  return points;
}

/// Of many points at one spot only the first `count` can be anyone's nearest, so the others stay
/// out of the tree, which keeps such searches from being quadratic.
PointIndex index_points(const Nodes& nodes, const std::vector<Point>& points, Index count) {
  std::vector<PointIndex::Item> items;
  items.reserve(points.size());
  Index run = 0;
  for (Index i = 0; i < count_of(points); ++i) {
    run = i > 0 && nodes.coordinates[i] == nodes.coordinates[i - 1] ? run + 1 : 0;
    if (count == 0 || run < count) {
      items.push_back({points[i], nodes.positions[i], nodes.layout.begin() + i});
    }
  }
  return {std::move(items), nodes.space == Space::plane ? 2 : 3};
}

/// Boxes that cover the other ranks' points: several for each, since a stretch of curve is not
/// convex.
std::vector<Box> foreign_boxes(const Communicator& comm, const std::vector<Point>& points) {
  constexpr Index kBoxesPerRank = 64;
  std::vector<Box> boxes(std::min(kBoxesPerRank, count_of(points)), Box{.rank = comm.rank()});
  for (Index i = 0; i < count_of(points); ++i) {
    boxes[i * count_of(boxes) / count_of(points)].include(points[i]);
  }
  boxes = comm.gather(boxes);
  std::erase_if(boxes, [&](const Box& box) { return box.rank == comm.rank(); });
  return boxes;
}

/// Each point's search, for every other rank whose points may lie within its reach.
std::vector<std::vector<Query>> route_queries(const Communicator& comm,
                                              const std::vector<Point>& points,
                                              const std::vector<double>& reach) {
  constexpr Index kGroup = 256;
  const auto boxes = foreign_boxes(comm, points);
  std::vector<std::vector<Query>> queries(comm.size());
  for (Index first = 0; first < count_of(points); first += kGroup) {
    const Index end = std::min(count_of(points), first + kGroup);
    Box group;
    for (Index i = first; i < end; ++i) group.include(points[i]);
    const double widest = *std::max_element(reach.begin() + first, reach.begin() + end);
    std::vector<Box> near;
    std::ranges::copy_if(boxes, std::back_inserter(near),
                         [&](const Box& box) { return box.within(widest, group.low, group.high); });
    for (Index i = first; i < end; ++i) {
      for (const Box& box : near) {
        auto& list = queries[box.rank];
        if ((list.empty() || list.back().asker != i) &&
            box.within(reach[i], points[i], points[i])) {
          list.push_back({points[i], reach[i], i});
        }
      }
    }
  }
  return queries;
}

/// What the other ranks have within each point's reach, ordered by the point that asked.
std::vector<Answer> foreign_neighbors(const Communicator& comm, const PointIndex& index,
                                      const std::vector<Point>& points,
                                      const std::vector<double>& reach, Index count) {
  const auto queries = comm.exchange(route_queries(comm, points, reach));
  std::vector<std::vector<Answer>> parcels(comm.size());
  std::vector<Neighbor> found;
  for (int r = 0; r < comm.size(); ++r) {
    for (const Query& query : queries[r]) {
      index.search(query.centre, query.squared_reach, count, found);
      for (const auto& neighbor : found) parcels[r].push_back({query.asker, neighbor});
    }
  }
  std::vector<Answer> answers;
  for (const auto& parcel : comm.exchange(std::move(parcels))) {
    answers.insert(answers.end(), parcel.begin(), parcel.end());
  }
  std::ranges::stable_sort(answers, {}, &Answer::asker);
  return answers;
}

/// The squared chord of a radius, widened so that rounding cannot drop a pair at exactly that
/// radius.
double squared_reach_of(const Nodes& nodes, double radius) {
  return square(chord_of_distance(nodes.space, radius)) * (1 + 1e-12);
}

Buffer<Edge> within_radius(const Nodes& nodes, const std::vector<Point>& points, double radius) {
  const auto index = index_points(nodes, points, 0);
  const std::vector<double> reach(points.size(), squared_reach_of(nodes, radius));
  const auto answers = foreign_neighbors(nodes.comm(), index, points, reach, 0);
  Buffer<Edge> edges;
  std::vector<Neighbor> found;
  auto answer = answers.begin();
  for (Index i = 0; i < count_of(points); ++i) {
    const Index self = nodes.layout.begin() + i;
    index.search(points[i], reach[i], 0, found);
    for (; answer != answers.end() && answer->asker == i; ++answer)
      found.push_back(answer->neighbor);
    for (const auto& neighbor : found) {
      if (neighbor.index != self) edges.push_back({self, neighbor.index, neighbor.squared_chord});
    }
  }
  return edges;
}

Buffer<Edge> nearest(const Nodes& nodes, const std::vector<Point>& points, Index count) {
  const auto index = index_points(nodes, points, count + 1);
  Buffer<Edge> edges(points.size() * count);
  std::vector<Neighbor> found;
  // Stores a node's nearest, other than itself, and returns how far the last of them is.
  const auto store = [&](Index i) {
    const Index self = nodes.layout.begin() + i;
    std::erase_if(found, [self](const Neighbor& neighbor) { return neighbor.index == self; });
    if (count_of(found) < count) return kUnlimited;
    for (Index k = 0; k < count; ++k) {
      edges[i * count + k] = {self, found[k].index, found[k].squared_chord};
    }
    return found[count - 1].squared_chord;
  };

  // Nodes follow the curve, so the last node's reach is a good first guess that prunes the search.
  std::vector<double> reach(points.size());
  for (Index i = 0; i < count_of(points); ++i) {
    index.search(points[i], i > 0 ? 2 * reach[i - 1] : kUnlimited, count + 1, found);
    if (count_of(found) <= count) index.search(points[i], kUnlimited, count + 1, found);
    reach[i] = store(i);
  }
  const auto answers = foreign_neighbors(nodes.comm(), index, points, reach, count);
  for (auto answer = answers.begin(); answer != answers.end();) {
    const Index i = answer->asker;
    index.search(points[i], reach[i], count + 1, found);
    for (; answer != answers.end() && answer->asker == i; ++answer)
      found.push_back(answer->neighbor);
    std::sort(found.begin(), found.end());
    store(i);
  }
  return edges;
}

}  // namespace

Buffer<Edge> find_neighbors(const Nodes& nodes, const Connection& rule) {
  if (nodes.total() < 2) return {};
  const auto points = embedded_points(nodes);
  if (rule.neighbors == 0) return within_radius(nodes, points, rule.radius);
  return nearest(nodes, points, std::min(rule.neighbors, nodes.total() - 1));
}

std::vector<PointIndex::Item> points_with_halo(const Nodes& nodes, double radius) {
  const auto& comm = nodes.comm();
  const auto points = embedded_points(nodes);
  std::vector<std::vector<PointIndex::Item>> parcels;
  for (const auto& queries :
       route_queries(comm, points, std::vector(points.size(), squared_reach_of(nodes, radius)))) {
    auto& parcel = parcels.emplace_back();
    for (const Query& query : queries)
      parcel.push_back({query.centre, nodes.positions[query.asker], -1});
  }
  std::vector<PointIndex::Item> items(points.size());
  for (Index i = 0; i < count_of(points); ++i) items[i] = {points[i], nodes.positions[i], i};
  for (const auto& parcel : comm.exchange(std::move(parcels)))
    items.insert(items.end(), parcel.begin(), parcel.end());
  return items;
}

double estimate_neighbor_count(const Nodes& nodes, const Connection& rule) {
  const auto total = static_cast<double>(nodes.total());
  if (rule.neighbors > 0) return total * std::min(static_cast<double>(rule.neighbors), total - 1);
  constexpr Index kSamples = 64;
  const Index stride = std::max<Index>(1, nodes.total() / kSamples);
  const auto points = embedded_points(nodes);
  std::vector<Point> samples;
  for (Index i = 0; i < count_of(points); ++i) {
    if (nodes.sequence(i) % stride == 0) samples.push_back(points[i]);
  }
  samples = nodes.comm().gather(samples);
  const double reach = squared_reach_of(nodes, rule.radius);
  Index pairs = 0;
  for (const auto& point : points) {
    for (const auto& sample : samples) pairs += squared_distance(point, sample) <= reach ? 1 : 0;
  }
  return total *
         (static_cast<double>(nodes.comm().sum(pairs)) / static_cast<double>(samples.size()) - 1);
}

}  // namespace vantage
