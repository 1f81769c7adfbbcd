#pragma once

#include "vantage/core/base/ranking.hpp"
#include "vantage/core/graph/neighborhood.hpp"

namespace vantage {

/// Sets of a neighbourhood's nodes. Each belongs to one of the rank's own nodes.
struct NodeSets {
  std::vector<Local> owners;
  Buffer<Index> starts{0};
  Buffer<Local> members;

  void add(Local owner, std::span<const Local> nodes) {
    owners.push_back(owner);
    members.insert(members.end(), nodes.begin(), nodes.end());
    starts.push_back(count_of(members));
  }
  std::span<const Local> operator[](Index k) const {
    return {members.data() + starts[k], members.data() + starts[k + 1]};
  }
};

/// Covers a graph's nodes with sets that the ranks hold.
class SetCover {
 public:
  /// `positions` are those of the rank's own nodes. The arguments must outlive this.
  SetCover(const Neighborhood& nodes, const std::vector<Index>& positions)
      : nodes_(nodes), positions_(positions), covered_(nodes.extent(), 0) {}

  bool is_covered(Local i) const { return covered_[i] != 0; }
  /// On all ranks. Collective.
  Index uncovered() const;

  /// Collective.
  void take_all(const NodeSets& sets);
  /// Takes the set that covers most of what is left, with ties to the earliest owner, until none
  /// adds anything: just what one rank would. Returns this rank's, each with what it added and its
  /// owner, so that they sort as they were taken. Collective.
  std::vector<Ranked> take_greedily(const NodeSets& sets);

 private:
  Index gain_of(std::span<const Local> set) const;
  void cover_global(Index node);
  std::vector<Ranked> take_level(const NodeSets& sets, const std::vector<Ranked>& tied, Index gain);

  const Neighborhood& nodes_;
  const std::vector<Index>& positions_;
  std::vector<char> covered_;
  std::vector<char> disputed_;  ///< wanted by a set that waits for the other ranks
};

}  // namespace vantage
