#include "vantage/core/graph/symmetry.hpp"

#include <algorithm>
#include <bit>

#include "vantage/core/base/random.hpp"

namespace vantage {

namespace {

/// To 12 bits, so that weights which differ by the rounding of coordinates are seldom told apart.
std::uint64_t weight_colour(double weight) {
  constexpr int kDroppedBits = 40;
  return (std::bit_cast<std::uint64_t>(weight) + (std::uint64_t{1} << (kDroppedBits - 1))) >>
         kDroppedBits;
}

}  // namespace

bool looks_symmetric(const Graph& graph) {
  constexpr int kRefinements = 6;
  const SparseMatrix& w = graph.weights;
  std::vector<std::uint64_t> colours(graph.nodes.owned(), 0);
  for (int round = 0; round < kRefinements; ++round) {
    std::vector<std::uint64_t> refined = colours;
    w.halo.extend(colours);
    for (Index i = 0; i < count_of(refined); ++i) {
      for (Index e = w.starts[i]; e < w.starts[i + 1]; ++e)
        refined[i] += scramble(scramble(colours[w.columns[e]]) + weight_colour(w.values[e]));
    }
    colours = std::move(refined);
  }
  colours = graph.nodes.comm().gather(colours);
  std::ranges::sort(colours);
  Index twins = 0;
  for (Index i = 0; i < count_of(colours); ++i) {
    const bool as_before = i > 0 && colours[i] == colours[i - 1];
    twins += as_before || (i + 1 < count_of(colours) && colours[i] == colours[i + 1]) ? 1 : 0;
  }
  return 2 * twins > count_of(colours);
}

}  // namespace vantage
