#include "vantage/sim/radio/route_search.hpp"

#include <boost/graph/astar_search.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/property_map/function_property_map.hpp>
#include <limits>

namespace vantage {

namespace {

struct Quality {
  double delivery;
};
using RadioGraph =
    boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, Quality>;
using RadioEdge = RadioGraph::edge_descriptor;

constexpr double kUnreached = std::numeric_limits<double>::infinity();

template <class T>
auto node_map(std::vector<T>& values) {
  return boost::make_iterator_property_map(values.begin(), boost::identity_property_map());
}

RadioGraph radio_graph(Index nodes, const std::vector<Link>& links) {
  std::vector<std::pair<Local, Local>> ends;
  std::vector<Quality> qualities;
  for (const Link& link : links) {
    if (link.delivery <= 0 || link.from == link.to) continue;
    ends.emplace_back(link.from, link.to);
    qualities.push_back({link.delivery});
  }
  return {boost::edges_are_unsorted_multi_pass, ends.begin(), ends.end(), qualities.begin(),
          static_cast<std::size_t>(nodes)};
}

struct SinkReached {
  std::size_t sink;
};

struct DetourRecorder : boost::default_astar_visitor {
  const std::vector<double>* transmissions;
  std::vector<Hop>* back;
  std::vector<std::size_t>* touched;
  void edge_relaxed(const RadioEdge& edge, const RadioGraph& graph) const {
    (*back)[target(edge, graph)] = {static_cast<Local>(source(edge, graph)), graph[edge].delivery};
    touched->push_back(target(edge, graph));
  }
  void examine_vertex(std::size_t node, const RadioGraph& /*graph*/) const {
    if ((*transmissions)[node] == 0) throw SinkReached{node};  // Boost.Graph's way to stop
  }
};

}  // namespace

/// The links, and the arrays of a search, which each detour leaves as it found them.
struct RouteSearch::Search {
  RadioGraph graph;
  std::vector<double> distances;
  std::vector<double> estimates;
  std::vector<Hop> back;
};

RouteSearch::RouteSearch(const std::vector<Link>& links, std::vector<double> transmissions)
    : transmissions_(std::move(transmissions)) {
  const Index nodes = count_of(transmissions_);
  search_ =
      std::make_unique<Search>(Search{radio_graph(nodes, links), std::vector(nodes, kUnreached),
                                      std::vector(nodes, kUnreached), std::vector<Hop>(nodes)});
}

RouteSearch::~RouteSearch() = default;

std::vector<Hop> RouteSearch::detour(Index node, const std::function<bool(Index)>& is_alive) const {
  Search& s = *search_;
  const auto cost = boost::make_function_property_map<RadioEdge>([&](const RadioEdge& edge) {
    const auto to = static_cast<Index>(target(edge, s.graph));
    return transmissions_[to] < kUnreached && is_alive(to) ? 1 / s.graph[edge].delivery
                                                           : kUnreached;
  });
  // The slight excess makes the search go deep first among routes that cost the same.
  const auto remaining = [&](std::size_t at) { return transmissions_[at] * (1 + 1e-11); };
  std::vector<std::size_t> touched{static_cast<std::size_t>(node)};
  s.distances[node] = 0;
  s.estimates[node] = remaining(node);
  std::vector<Hop> hops;
  try {
    boost::astar_search_no_init_tree(
        s.graph, touched.front(), remaining, DetourRecorder{{}, &transmissions_, &s.back, &touched},
        boost::dummy_property_map(), node_map(s.estimates), node_map(s.distances), cost,
        std::less<>(), std::plus<>(), kUnreached, 0.0);
  } catch (const SinkReached& reached) {
    for (auto at = static_cast<Local>(reached.sink); at != node; at = s.back[at].to)
      hops.push_back({at, s.back[at].delivery});
    std::ranges::reverse(hops);
  }
  for (const std::size_t at : touched) s.distances[at] = kUnreached;
  return hops;
}

}  // namespace vantage
