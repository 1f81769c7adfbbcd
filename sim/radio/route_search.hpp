#pragma once

#include <functional>
#include <memory>

#include "vantage/sim/radio/routing.hpp"

namespace vantage {

/// Routes among some nodes whose links are all on this rank.
class RouteSearch {
 public:
  /// `sinks` are distinct, and ascend.
  RouteSearch(Index nodes, const std::vector<Link>& links, const std::vector<Index>& sinks);
  ~RouteSearch();
  RouteSearch(const RouteSearch&) = delete;
  RouteSearch& operator=(const RouteSearch&) = delete;

  const std::shared_ptr<const RoutingTree>& tree() const { return tree_; }

  /// The route that the tree would give once repaired around the dead nodes; none if there is no
  /// way. The old distances guide an A* search, so its cost grows with the detour and not with the
  /// network.
  std::vector<Hop> detour(Index node, const std::function<bool(Index)>& is_alive) const;

 private:
  struct Search;
  std::unique_ptr<Search> search_;
  std::vector<double> transmissions_;
  std::shared_ptr<const RoutingTree> tree_;
};

}  // namespace vantage
