#pragma once

#include <unordered_map>

#include "vantage/core/graph/graph.hpp"

namespace vantage {

/// A rank's nodes, and after them as ghosts all that lie within some hops of these, with the edges
/// among them: a halo in which a search can run without messages. Each node's edges are in the
/// order of their other ends' positions, so a search takes the same steps in any partition.
class Neighborhood {
 public:
  /// Collective.
  Neighborhood(const Graph& graph, Index hops);

  const Layout& layout() const { return layout_; }
  Index owned() const { return layout_.owned(); }
  Index extent() const { return count_of(degrees_); }

  std::span<const Local> neighbors(Local i) const {
    return {ends_.data() + starts_[i], ends_.data() + starts_[i + 1]};
  }
  const double* weights(Local i) const { return weights_.data() + starts_[i]; }
  /// In the whole graph.
  double degree(Local i) const { return degrees_[i]; }
  /// Whether another rank has the node too.
  bool is_shared(Local i) const { return i >= owned() || read_elsewhere_[i] != 0; }

  Index global(Local i) const { return i < owned() ? layout_.begin() + i : ghosts_[i - owned()]; }
  /// -1 if this rank does not have it.
  Local local(Index global) const;

 private:
  struct Arc {
    Index end;  ///< its global index, or -1 to end a node's arcs
    double weight;
  };
  void add_row(std::span<const Arc> arcs, bool grows);

  Layout layout_;
  Buffer<Index> starts_{0};
  Buffer<Local> ends_;
  Buffer<double> weights_;
  std::vector<double> degrees_;
  std::vector<char> read_elsewhere_;
  std::vector<Index> ghosts_;
  std::unordered_map<Index, Local> ghost_places_;
};

}  // namespace vantage
