#pragma once

#include "vantage/core/spectral/basis.hpp"

namespace vantage {

/// What a spatial model knows of some nodes, with no unit. The stations lie about the origin at a
/// root mean square distance of 1, and among them each covariate has mean 0 and variance 1.
struct Places {
  RowMatrix rows;        ///< the coordinates, then the covariates
  Index dimensions = 0;  ///< how many coordinates
  /// On the globe the axes point east, north and up. With none, the coordinates are a graph's.
  Space space = Space::none;

  Index size() const { return rows.rows(); }
  Index covariates() const { return rows.cols() - dimensions; }
  Places at(const std::vector<Index>& indices) const {
    return {rows(indices, Eigen::all), dimensions, space};
  }
  /// To one of these places, or of others in the same coordinates.
  Vector squared_distances(const RowMatrix& others, Index row) const;
};

/// This rank's nodes and all the stations, in the same coordinates.
struct Embedding {
  Places nodes;
  Places stations;
};

/// By the nodes' coordinates. `covariates` has a row for each of this rank's nodes, or no column.
/// Collective.
Embedding embed_by_coordinates(const Nodes& nodes, const RowMatrix& covariates,
                               const std::vector<Index>& stations);

/// By the lowest eigenvectors of the Laplacian, each over its eigenvalue, so that distances are
/// about the biharmonic ones (Lipman, Rustamov and Funkhouser, 2010). Collective.
Embedding embed_by_graph(const Graph& graph, const Components& components,
                         const RowMatrix& covariates, const std::vector<Index>& stations);

}  // namespace vantage
