#pragma once

#include <memory>

#include "vantage/core/graph/neighbors.hpp"

namespace vantage {

/// Carries values from some nodes of a graph to the others, each of which takes the weighted mean
/// of its neighbours. Nodes that no path joins to a known one take the mean of the known values.
class HarmonicExtension {
 public:
  /// `known` lists positions, ascending.
  HarmonicExtension(Index nodes, const std::vector<Edge>& edges, const std::vector<Index>& known);
  ~HarmonicExtension();
  HarmonicExtension(const HarmonicExtension&) = delete;
  HarmonicExtension& operator=(const HarmonicExtension&) = delete;

  /// Hᵀ rows, where H gives a row for every node from a row for each known one.
  Matrix collect(const Matrix& rows) const;
  /// The Laplacian among the known nodes, with the paths through the others folded in.
  Matrix reduced_laplacian() const;

 private:
  struct System;
  std::unique_ptr<System> system_;
};

}  // namespace vantage
