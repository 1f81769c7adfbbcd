#pragma once

#include <functional>
#include <memory>

#include "vantage/sim/radio/routing.hpp"

namespace vantage {

/// Repairs routes among some nodes whose links are all on this rank.
class RouteSearch {
 public:
  /// `transmissions` are the nodes' in the RoutingTree.
  RouteSearch(const std::vector<Link>& links, std::vector<double> transmissions);
  ~RouteSearch();
  RouteSearch(const RouteSearch&) = delete;
  RouteSearch& operator=(const RouteSearch&) = delete;

  /// The route that the tree would give once repaired around the dead nodes; none if there is no
  /// way. The old distances guide an A* search, so its cost grows with the detour and not with the
  /// network.
  std::vector<Hop> detour(Index node, const std::function<bool(Index)>& is_alive) const;

 private:
  struct Search;
  std::unique_ptr<Search> search_;
  std::vector<double> transmissions_;
};

}  // namespace vantage
