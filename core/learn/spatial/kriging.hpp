#pragma once

#include "vantage/core/learn/spatial/spatial_kernel.hpp"

namespace vantage {

/// Some places that are kriged from the same stations.
struct KrigingTile {
  std::vector<Index> targets;
  const std::vector<Index>& stations;
  Matrix weights;    ///< a row for each target
  Vector variances;  ///< of their errors, with the nugget
};

/// Ordinary kriging. A few hundred stations serve all places; of more, a place uses those around
/// its nearest one.
class Kriging {
 public:
  Kriging(Places stations, SpatialKernel kernel);

  const SpatialKernel& kernel() const { return kernel_; }
  const Places& stations() const { return stations_; }

  /// A place's weights do not depend on the other targets.
  void for_each_tile(const Places& targets,
                     const std::function<void(const KrigingTile&)>& use) const;

 private:
  void split(std::vector<Index> members);
  std::vector<Index> neighbourhood(Index leaf) const;

  Places stations_;
  SpatialKernel kernel_;
  std::vector<std::vector<Index>> leaves_;  ///< of a k-d tree of the stations
  std::vector<Index> leaf_of_;
};

}  // namespace vantage
