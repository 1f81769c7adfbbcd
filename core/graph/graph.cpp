#include "vantage/core/graph/graph.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <tuple>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/error.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/graph/curve.hpp"
#include "vantage/core/graph/partition.hpp"
#include "vantage/core/parallel/routing.hpp"

namespace vantage {

namespace {

/// Below this, products of two weights underflow.
constexpr double kMinWeight = 1e-150;

/// The symmetric matrix of edges that start on this rank. An edge given twice keeps its larger
/// weight.
SparseMatrix symmetric_matrix(const Layout& layout, Buffer<Edge> edges) {
  std::vector<std::vector<Edge>> parcels(layout.comm().size());
  const Index begin = layout.begin();
  const Index end = layout.end();
  std::vector<Index> next(layout.owned() + 1, 0);
  for (const Edge& edge : edges) {
    ++next[edge.from - begin + 1];
    if (edge.to >= begin && edge.to < end) {
      ++next[edge.to - begin + 1];
    } else {
      parcels[layout.owner(edge.to)].push_back({edge.to, edge.from, edge.weight});
    }
  }
  parcels = layout.comm().exchange(std::move(parcels));
  for (const auto& parcel : parcels) {
    for (const Edge& edge : parcel) ++next[edge.from - begin + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());

  struct Arc {
    Index to;
    double weight;
  };
  Buffer<Arc> arcs(next.back());
  for (const Edge& edge : edges) {
    arcs[next[edge.from - begin]++] = {edge.to, edge.weight};
    if (edge.to >= begin && edge.to < end) arcs[next[edge.to - begin]++] = {edge.from, edge.weight};
  }
  edges = Buffer<Edge>();
  for (const auto& parcel : parcels) {
    for (const Edge& edge : parcel) arcs[next[edge.from - begin]++] = {edge.to, edge.weight};
  }

  SparseBuilder builder(layout, layout, count_of(arcs));
  for (Index i = 0, first = 0; i < layout.owned(); first = next[i++]) {
    std::sort(arcs.begin() + first, arcs.begin() + next[i],
              [](const Arc& a, const Arc& b) { return a.to < b.to; });
    for (Index e = first; e < next[i];) {
      Arc kept = arcs[e];
      for (++e; e < next[i] && arcs[e].to == kept.to; ++e) {
        kept.weight = std::max(kept.weight, arcs[e].weight);
      }
      builder.add(kept.to, kept.weight);
    }
    builder.end_row();
  }
  return builder.finish();
}

/// Removes the entries that are too small to compute with, and counts the edges left.
void settle_edges(Graph& graph) {
  const SparseMatrix& w = graph.weights;
  const auto vanishes = [](double weight) { return weight < kMinWeight; };
  graph.notes.vanished = w.comm().sum<Index>(std::ranges::count_if(w.values, vanishes)) / 2;
  if (graph.notes.vanished > 0) {
    SparseBuilder builder(w.rows, w.rows, count_of(w.values));
    for (Index i = 0; i < w.rows.owned(); ++i) {
      for (Index e = w.starts[i]; e < w.starts[i + 1]; ++e) {
        if (!vanishes(w.values[e])) builder.add(w.halo.global(w.columns[e]), w.values[e]);
      }
      builder.end_row();
    }
    graph.weights = builder.finish();
  }
  graph.edges = graph.weights.total_entries() / 2;
}

/// Turns squared distances into Gaussian weights. `reach` is each node's squared distance to its
/// farthest chosen neighbour.
void apply_kernel(SparseMatrix& w, std::vector<double> reach, std::optional<double> kernel_width) {
  w.halo.extend(reach);
  for (Index i = 0; i < w.rows.owned(); ++i) {
    for (Index e = w.starts[i]; e < w.starts[i + 1]; ++e) {
      const double spread =
          kernel_width ? 2 * square(*kernel_width) : reach[i] + reach[w.columns[e]];
      w.values[e] = w.values[e] == 0 ? 1 : std::exp(-w.values[e] / spread);
    }
  }
}

/// Sends each edge to the rank that owns its start.
Buffer<Edge> send_to_owners(const Layout& layout, Buffer<Edge> edges) {
  if (layout.comm().size() == 1) return edges;
  std::vector<Buffer<Edge>> parcels(layout.comm().size());
  for (const Edge& edge : edges) parcels[layout.owner(edge.from)].push_back(edge);
  edges.clear();
  for (const auto& parcel : layout.comm().exchange(std::move(parcels))) {
    edges.insert(edges.end(), parcel.begin(), parcel.end());
  }
  return edges;
}

/// Turns the ends of edges from positions into the global indices of a partition.
void renumber_edges(const Nodes& nodes, Buffer<Edge>& edges) {
  const auto listed = Layout::even(nodes.comm(), nodes.total());
  std::vector<Index> indices(nodes.owned());
  std::iota(indices.begin(), indices.end(), nodes.layout.begin());
  const auto index_of = Routing(listed, nodes.positions).deliver<Index>(indices);
  std::vector<Index> ends(edges.size());
  for (Index Edge::*end : {&Edge::from, &Edge::to}) {
    std::ranges::transform(edges, ends.begin(), end);
    ends = Routing(listed, ends).fetch<Index>(index_of);
    for (std::size_t e = 0; e < edges.size(); ++e) edges[e].*end = ends[e];
  }
}

/// Calls visit(i, position of j, weight) for every entry (i, j) on this rank.
template <class Visit>
void for_each_arc(const Graph& graph, const Visit& visit) {
  const SparseMatrix& w = graph.weights;
  auto positions = graph.nodes.positions;
  w.halo.extend(positions);
  for (Index i = 0; i < w.rows.owned(); ++i) {
    for (Index e = w.starts[i]; e < w.starts[i + 1]; ++e)
      visit(i, positions[w.columns[e]], w.values[e]);
  }
}

/// Collective.
void require_valid_edges(const PointSet& points, const Buffer<Edge>& edges) {
  const Index last = points.layout.total() - 1;
  points.layout.comm().agree([&] {
    for (Index e = 0; e < count_of(edges); ++e) {
      require_between({"edges", e, "from"}, edges[e].from, 0, last);
      require_between({"edges", e, "to"}, edges[e].to, 0, last);
      if (edges[e].from == edges[e].to) continue;  // it is dropped, whatever its weight
      require_non_negative({"edges", e, "weight"}, edges[e].weight);
    }
  });
}

}  // namespace

Graph connect_points(Nodes nodes, const Connection& rule, std::optional<double> kernel_width) {
  if (nodes.space == Space::none)
    throw InputError("nodes.space is none, but connecting points needs coordinates");
  require_at_least({"rule.neighbors"}, rule.neighbors, 0);
  require_non_negative({"rule.radius"}, rule.radius);
  if (kernel_width) require_positive({"kernel_width"}, *kernel_width);
  auto edges = find_neighbors(nodes, rule);
  std::vector<double> reach(nodes.owned(), 0.0);  // squared, as the edges' weights are at first
  const Index begin = nodes.layout.begin();
  for (Edge& edge : edges) {
    if (nodes.space == Space::globe) {
      edge.weight = square(distance_of_chord(nodes.space, std::sqrt(edge.weight)));
    }
    reach[edge.from - begin] = std::max(reach[edge.from - begin], edge.weight);
  }
  Graph graph{std::move(nodes), {}, 0, {}};
  graph.weights = symmetric_matrix(graph.nodes.layout, std::move(edges));
  apply_kernel(graph.weights, std::move(reach), kernel_width);
  settle_edges(graph);
  return graph;
}

Graph graph_from_edges(const PointSet& points, Buffer<Edge> edges) {
  require_valid_edges(points, edges);
  const auto& comm = points.layout.comm();
  Graph graph;
  graph.notes.self_loops = comm.sum(
      static_cast<Index>(std::erase_if(edges, [](const Edge& e) { return e.from == e.to; })));
  const Index given = comm.sum(count_of(edges));
  if (points.space == Space::none) {
    const auto listed = Layout::even(comm, points.layout.total());
    graph.nodes = partition_by_edges(symmetric_matrix(listed, send_to_owners(listed, edges)));
  } else {
    graph.nodes = partition_along_curve(points);
  }
  renumber_edges(graph.nodes, edges);
  const Layout& layout = graph.nodes.layout;
  graph.weights = symmetric_matrix(layout, send_to_owners(layout, std::move(edges)));
  settle_edges(graph);
  graph.notes.repeated = given - graph.edges - graph.notes.vanished;
  return graph;
}

Graph graph_from_distances(const PointSet& points, Buffer<Edge> edges, Index neighbors,
                           std::optional<double> kernel_width) {
  require_valid_edges(points, edges);
  require_at_least({"neighbors"}, neighbors, 1);
  if (kernel_width) require_positive({"kernel_width"}, *kernel_width);
  // Of a repeated edge the largest reciprocal is kept. A distance of 0 is below any other.
  constexpr double kMinDistance = 1e-120;
  for (Edge& edge : edges) edge.weight = 1 / std::max(edge.weight, kMinDistance);
  Graph graph = graph_from_edges(points, std::move(edges));
  SparseMatrix& w = graph.weights;
  for (double& value : w.values) value = value < 0.5 / kMinDistance ? square(1 / value) : 0;
  std::vector<double> reach(w.rows.owned(), 0.0);
  for (Index i = 0; i < w.rows.owned(); ++i) {
    std::vector<double> row(w.values.begin() + w.starts[i], w.values.begin() + w.starts[i + 1]);
    if (row.empty()) continue;
    const auto farthest = row.begin() + std::min(neighbors, count_of(row)) - 1;
    std::ranges::nth_element(row, farthest);
    reach[i] = *farthest;
  }
  apply_kernel(w, std::move(reach), kernel_width);
  settle_edges(graph);
  return graph;
}

std::vector<Edge> own_edges(const Graph& graph) {
  std::vector<Edge> edges;
  for_each_arc(graph, [&](Index i, Index other, double weight) {
    if (graph.nodes.positions[i] < other)
      edges.push_back({graph.nodes.positions[i], other, weight});
  });
  return edges;
}

std::vector<Edge> edges_on_root(const Graph& graph) {
  auto edges = graph.nodes.comm().gather_to_root(own_edges(graph));
  std::ranges::sort(edges, {}, [](const Edge& edge) { return std::pair(edge.from, edge.to); });
  return edges;
}

std::optional<Graph> gather_graph(const Graph& graph) {
  const Nodes& nodes = graph.nodes;
  const auto edges = edges_on_root(graph);
  const auto positions = nodes.comm().gather(nodes.positions);
  const auto coordinates = nodes.comm().gather(nodes.coordinates);
  if (!nodes.comm().is_root()) return std::nullopt;
  PointSet points{Layout::even({}, nodes.total()), nodes.space, coordinates};
  for (std::size_t k = 0; k < coordinates.size(); ++k)
    points.coordinates[positions[k]] = coordinates[k];
  Buffer<Edge> copied(edges.size());
  std::ranges::copy(edges, copied.begin());
  return graph_from_edges(points, std::move(copied));
}

std::uint64_t fingerprint(const Graph& graph) {
  const Nodes& nodes = graph.nodes;
  std::uint64_t sum = 0;
  for (Index i = 0; i < nodes.owned(); ++i) {
    sum += scramble(scramble(nodes.positions[i]) + nodes.sequence(i));
  }
  for_each_arc(graph, [&](Index i, Index other, double weight) {
    sum += scramble(scramble(scramble(nodes.positions[i]) + other) +
                    std::bit_cast<std::uint64_t>(weight));
  });
  return nodes.comm().wrapping_sum(sum);
}

}  // namespace vantage
