#include "vantage/sim/setup/generated_graph.hpp"

#include "vantage/core/graph/random_graphs.hpp"

namespace vantage {

namespace {

std::vector<Edge> draw_edges(const Generated& spec, std::uint64_t seed) {
  const auto half = static_cast<Index>(spec.degree / 2);
  switch (spec.kind) {
    case Generated::Kind::barabasi_albert:
      return barabasi_albert_edges(spec.nodes, half, seed);
    case Generated::Kind::watts_strogatz:
      return watts_strogatz_edges(spec.nodes, half, spec.rewiring, seed);
    case Generated::Kind::communities:
      return community_edges(spec.community_model(), seed);
    default:
      return erdos_renyi_edges(spec.nodes, spec.degree, seed);
  }
}

}  // namespace

Buffer<Edge> generated_edges(const Communicator& comm, const Generated& spec, std::uint64_t seed) {
  const Layout nodes = Layout::even(comm, spec.nodes);
  std::vector<Buffer<Edge>> parcels(comm.size());
  comm.agree([&] {
    if (!comm.is_root()) return;
    for (const Edge& edge : draw_edges(spec, seed)) parcels[nodes.owner(edge.to)].push_back(edge);
  });
  return std::move(comm.exchange(std::move(parcels)).front());
}

}  // namespace vantage
