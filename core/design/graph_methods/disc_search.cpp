#include "vantage/core/design/graph_methods/disc_search.hpp"

#include <algorithm>

#include "vantage/core/base/numbers.hpp"

namespace vantage {

DiscSearch::DiscSearch(const Neighborhood& nodes, Laplacian kind, const AlignmentOptions& options)
    : nodes_(nodes),
      normalized_(kind == Laplacian::normalized),
      options_(options),
      shrinkage_(nodes.extent(), 0.0),
      queued_(nodes.extent(), 0),
      queue_(nodes.extent() + 1) {}

double DiscSearch::mu_at(Local k) const {
  return normalized_ ? options_.mu / positive_or(nodes_.degree(k), 1) : options_.mu;
}

std::span<const Local> DiscSearch::cover(Local site, double threshold, Index max_work) {
  constexpr double kMinInverse = 1e-150;
  cover_.clear();
  inverse_scales_.clear();
  double* const shrinkage = shrinkage_.data();
  char* const queued = queued_.data();
  Local* const queue = queue_.data();
  queue[0] = site;
  queued[site] = 1;
  Index tail = 1;
  Index work = 1;
  for (Index hop = 0, head = 0; hop <= options_.hops && head < tail; ++hop) {
    for (const Index end = tail; head < end; ++head) {
      const Local k = queue[head];
      const double mu = mu_at(k);
      const double spare = (head == 0 ? 1 : 0) - threshold;
      if (head > 0 && spare + mu * shrinkage[k] < 0) continue;
      const double room = spare + mu * nodes_.degree(k);
      const double excess = spare + mu * shrinkage[k];
      const bool grows = excess > 0 && nodes_.degree(k) > 0;
      cover_.push_back(k);
      inverse_scales_.push_back(
          grows ? std::clamp(mu * (nodes_.degree(k) - shrinkage[k]) / room, kMinInverse, 1.0) : 1);
      const auto neighbors = nodes_.neighbors(k);
      if (!grows || (head > 0 && work + count_of(neighbors) > max_work)) continue;
      work += count_of(neighbors);
      const double fraction = std::min(1.0, excess / room);  // 1 - 1 / s_k, without cancelling
      const double* weight = nodes_.weights(k);
      for (const Local j : neighbors) {
        shrinkage[j] += fraction * *weight++;
        queue[tail] = j;
        tail += 1 - std::exchange(queued[j], 1);
      }
    }
  }
  for (const Local k : std::span(queue, tail)) {
    shrinkage[k] = 0;
    queued[k] = 0;
  }
  work_ = work;
  return cover_;
}

/// A larger scale at a neighbour only shrinks a disc, so the covers do not spoil one another.
AlignedDiscs DiscSearch::aligned(const Graph& graph, const std::vector<Local>& sites,
                                 double threshold) {
  const Layout& layout = nodes_.layout();
  const Index owned = nodes_.owned();
  std::vector<double> inverses(nodes_.extent(), 1.0);
  for (const Local site : sites) {
    for (std::size_t k = 0; const Local node : cover(site, threshold))
      inverses[node] = std::min(inverses[node], inverse_scales_[k++]);
  }
  struct Scale {
    Index node;
    double inverse;
  };
  std::vector<std::vector<Scale>> parcels(layout.comm().size());
  for (auto i = static_cast<Local>(owned); i < nodes_.extent(); ++i) {
    if (inverses[i] < 1)
      parcels[layout.owner(nodes_.global(i))].push_back({nodes_.global(i), inverses[i]});
  }
  for (const auto& parcel : layout.comm().exchange(std::move(parcels))) {
    for (const auto& [node, inverse] : parcel)
      inverses[nodes_.local(node)] = std::min(inverses[nodes_.local(node)], inverse);
  }

  const SparseMatrix& weights = graph.weights;
  weights.halo.extend(inverses);
  AlignedDiscs discs{{}, Vector(owned), Vector(owned), Vector(owned)};
  for (Local i = 0; i < owned; ++i) {
    double sum = 0;
    for (Index e = weights.starts[i]; e < weights.starts[i + 1]; ++e)
      sum += weights.values[e] * inverses[weights.columns[e]];
    discs.radii[i] = mu_at(i) * nodes_.degree(i);
    discs.scales[i] = 1 / inverses[i];
    discs.aligned_radii[i] = mu_at(i) * sum / inverses[i];
  }
  discs.centres = discs.radii;
  for (const Local site : sites) discs.centres[site] += 1;
  return discs;
}

}  // namespace vantage
