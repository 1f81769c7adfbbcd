#pragma once

#include <optional>

#include "vantage/core/spectral/lobpcg.hpp"

namespace vantage {

struct MultilevelTask {
  Index count = 0;  ///< of eigenvectors
  Index width = 0;  ///< of the block, with its guard vectors
  Index panel = 0;  ///< columns that multigrid takes at a time
  Index coarsest_nodes = 0;
  GoalRule goal_of;
  std::function<void(double residual)> on_step;  ///< on the finest level
};

/// A block that spans the lowest eigenvectors, or none if it does not converge with corrections in
/// precision T. The coarsest level's eigenvectors are carried up through the levels, and refined on
/// each. The operator is only borrowed. Collective.
template <class T>
std::optional<Block<double>> multilevel_eigenvectors(Operator& op, const MultilevelTask& task);

}  // namespace vantage
