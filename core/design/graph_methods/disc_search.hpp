#pragma once

#include "vantage/core/design/graph_methods/graph_methods.hpp"
#include "vantage/core/graph/neighborhood.hpp"

namespace vantage {

/// Finds a site's cover: the nodes whose Gershgorin discs of diag(a) + μ L can be brought to start
/// at a threshold T when it alone is sampled. It goes breadth-first, and gives node k the scale
///
///   s_k = (a_k + μ d_k - T) / (μ Σ_j w_kj / s_j),
///
/// where the other scales are 1 so far. If that is at least 1, the node is covered and its
/// neighbours are visited. A search touches only the covered nodes' edges.
class DiscSearch {
 public:
  /// The neighbourhood must outlive this.
  DiscSearch(const Neighborhood& nodes, Laplacian kind, const AlignmentOptions& options);

  /// The site is one of the rank's own. The search ends early if it has passed `max_work` edges,
  /// which leaves a smaller cover. The result lasts until the next search.
  std::span<const Local> cover(Local site, double threshold, Index max_work = kNoLimit);
  /// The edges that the last search passed.
  Index work() const { return work_; }

  /// The discs of a design, with each node's largest scale in any site's cover. The sites are this
  /// rank's. Collective.
  AlignedDiscs aligned(const Graph& graph, const std::vector<Local>& sites, double threshold);

 private:
  double mu_at(Local k) const;

  const Neighborhood& nodes_;
  bool normalized_;
  AlignmentOptions options_;
  /// Σ_j w_kj (1 - 1 / s_j), by which the neighbours' scales have shrunk a node's disc.
  std::vector<double> shrinkage_;
  std::vector<char> queued_;
  std::vector<Local> queue_;
  std::vector<Local> cover_;
  std::vector<double> inverse_scales_;  ///< of the cover
  Index work_ = 0;
};

}  // namespace vantage
