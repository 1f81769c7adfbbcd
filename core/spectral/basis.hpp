#pragma once

#include <memory>

#include "vantage/core/graph/components.hpp"
#include "vantage/core/spectral/eigensolver.hpp"

namespace vantage {

/// Orthonormal eigenvectors of a Laplacian.
struct Basis {
  std::vector<Index> band;                ///< which ones, counted from 1
  Vector eigenvalues;                     ///< in the band's order
  std::shared_ptr<const RowMatrix> rows;  ///< of this rank's nodes
  double max_residual = 0;                ///< the largest ‖L v - λ v‖, recomputed at the end
  int iterations = 0;                     ///< on the finest level
  bool cuts_repeated = false;  ///< the band has some copies of a repeated eigenvalue and not all
};

/// The band's eigenvectors. Up to the solver's error they do not depend on the ranks: the null
/// vectors are the components' indicators, largest component first, and the signs of the others,
/// like the basis of a repeated eigenvalue, are fixed by probe vectors keyed by position. Throws
/// Failure if the solver does not converge. Collective.
Basis band_basis(const Graph& graph, const Components& components, Laplacian kind,
                 const std::vector<Index>& band, const SolverProgress& progress = {});

/// The same by the method for large graphs, whatever the size. Collective.
Basis multigrid_basis(const Graph& graph, const Components& components, Laplacian kind,
                      const std::vector<Index>& band, const SolverProgress& progress = {});

/// The first so many of a basis's vectors.
Basis leading_part(const Basis& basis, Index width);

/// The band 1 .. count.
std::vector<Index> lowest_band(Index count);

/// About the most bytes, summed over the ranks, that band_basis holds at once with its graph.
double basis_memory(Index nodes, double edges, Index highest);

}  // namespace vantage
