#include "vantage/core/parallel/partitioner.hpp"

// clang-format off: ptscotch.h needs these first
#include <mpi.h>
#include <ptscotch.h>
#include <cstdint>
#include <cstdio>
// clang-format on

#include "vantage/core/base/error.hpp"
#include "vantage/core/parallel/group.hpp"

namespace vantage {

static_assert(sizeof(SCOTCH_Num) == sizeof(Index), "PT-Scotch must be its 64-bit build");

std::vector<int> partition_vertices(const Layout& layout, std::vector<Index> starts,
                                    std::vector<Index> neighbors) {
  const auto& comm = layout.comm();
  const Index vertices = layout.owned();
  const Index arcs = count_of(neighbors);
  std::vector<Index> parts(vertices + 1, comm.rank());
  // PT-Scotch has nothing to balance, and may fail, on a graph with no edges or a few vertices.
  constexpr Index kMinPerRank = 16;
  if (comm.size() > 1 && layout.total() >= kMinPerRank * comm.size() && comm.any(arcs > 0)) {
    neighbors.push_back(0);  // a null array on one rank would mean that no rank has one
    SCOTCH_Dgraph graph;
    SCOTCH_Strat strategy;
    SCOTCH_Context context;
    SCOTCH_Dgraph bound;
    SCOTCH_dgraphInit(&graph, comm.group().ranks);
    SCOTCH_dgraphInit(&bound, comm.group().ranks);
    SCOTCH_stratInit(&strategy);
    SCOTCH_contextInit(&context);
    SCOTCH_contextOptionSetNum(&context, SCOTCH_OPTIONNUMDETERMINISTIC, 1);
    const bool failed =
        SCOTCH_contextThreadSpawn(&context, 1, nullptr) != 0 ||
        SCOTCH_dgraphBuild(&graph, 0, vertices, vertices, starts.data(), nullptr, nullptr, nullptr,
                           arcs, arcs, neighbors.data(), nullptr, nullptr) != 0 ||
        SCOTCH_contextBindDgraph(&context, &graph, &bound) != 0 ||
        SCOTCH_dgraphPart(&bound, comm.size(), &strategy, parts.data()) != 0;
    SCOTCH_stratExit(&strategy);
    SCOTCH_dgraphExit(&bound);
    SCOTCH_contextExit(&context);
    SCOTCH_dgraphExit(&graph);
    if (comm.any(failed)) throw Failure("PT-Scotch could not partition the graph");
  }
  return {parts.begin(), parts.end() - 1};
}

}  // namespace vantage
