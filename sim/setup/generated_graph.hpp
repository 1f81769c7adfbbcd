#pragma once

#include "vantage/core/graph/graph.hpp"
#include "vantage/sim/settings/scenario.hpp"

namespace vantage {

/// The edges of graph.generate, for a kind that has no points. One rank draws them all. Collective.
Buffer<Edge> generated_edges(const Communicator& comm, const Generated& spec, std::uint64_t seed);

}  // namespace vantage
