#include "vantage/core/graph/neighborhood.hpp"

#include <algorithm>

namespace vantage {

/// Each round asks for the edges of the ghosts that the last one has added.
Neighborhood::Neighborhood(const Graph& graph, Index hops)
    : layout_(graph.nodes.layout), read_elsewhere_(layout_.owned(), 0) {
  const auto& comm = layout_.comm();
  const SparseMatrix& matrix = graph.weights;
  std::vector<Index> positions = graph.nodes.positions;
  matrix.halo.extend(positions);
  ends_.reserve(matrix.columns.size());
  weights_.reserve(matrix.values.size());
  std::vector<std::pair<Index, Index>> order;
  std::vector<Arc> row;
  for (Index i = 0; i < owned(); ++i) {
    order.clear();
    for (Index e = matrix.starts[i]; e < matrix.starts[i + 1]; ++e)
      order.emplace_back(positions[matrix.columns[e]], e);
    std::ranges::sort(order);
    row.clear();
    for (const auto& [position, e] : order)
      row.push_back({matrix.halo.global(matrix.columns[e]), matrix.values[e]});
    add_row(row, true);
  }

  for (Index hop = 1; comm.any(extent() < owned() + count_of(ghosts_)); ++hop) {
    const std::vector<Index> wanted(ghosts_.begin() + (extent() - owned()), ghosts_.end());
    std::vector<std::vector<Index>> asked(comm.size());
    for (const Index ghost : wanted) asked[layout_.owner(ghost)].push_back(ghost);
    asked = comm.exchange(std::move(asked));
    std::vector<std::vector<Arc>> answers(comm.size());
    for (int r = 0; r < comm.size(); ++r) {
      for (const Index node : asked[r]) {
        const Local i = local(node);
        read_elsewhere_[i] = 1;
        for (Index e = starts_[i]; e < starts_[i + 1]; ++e)
          answers[r].push_back({global(ends_[e]), weights_[e]});
        answers[r].push_back({-1, 0});
      }
    }
    answers = comm.exchange(std::move(answers));
    std::vector<std::span<const Arc>> unread(answers.begin(), answers.end());
    for (const Index ghost : wanted) {
      auto& arcs = unread[layout_.owner(ghost)];
      const auto length = std::ranges::find(arcs, -1, &Arc::end) - arcs.begin();
      add_row(arcs.first(length), hop < hops);
      arcs = arcs.subspan(length + 1);
    }
  }
}

Local Neighborhood::local(Index global) const {
  if (layout_.owns(global)) return static_cast<Local>(global - layout_.begin());
  const auto found = ghost_places_.find(global);
  return found == ghost_places_.end() ? -1 : found->second;
}

/// An end that is not known yet becomes a ghost if the halo `grows`, and is otherwise left out.
void Neighborhood::add_row(std::span<const Arc> arcs, bool grows) {
  double sum = 0;
  for (const auto& [end, weight] : arcs) {
    sum += weight;
    Local place = local(end);
    if (place < 0 && !grows) continue;
    if (place < 0) {
      place = ghost_places_[end] = static_cast<Local>(owned() + count_of(ghosts_));
      ghosts_.push_back(end);
    }
    ends_.push_back(place);
    weights_.push_back(weight);
  }
  starts_.push_back(count_of(ends_));
  degrees_.push_back(sum);
}

}  // namespace vantage
