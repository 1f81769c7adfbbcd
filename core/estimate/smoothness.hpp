#pragma once

#include "vantage/core/spectral/anchored_solver.hpp"

#include <functional>
#include <optional>

namespace vantage {

/// The estimate that needs no band: the f that solves (diag(a) + μ L) f = diag(a) y, where a counts
/// a design's readings at each node and y is their mean. It is the MMSE estimate of a field whose
/// prior precision is μ L over the noise variance, and its errors are those for such a field, with
/// a noise variance of 1. All calls are collective.
class SmoothnessEstimate {
 public:
  /// `readings` are those at this rank's nodes. The graph and its components must outlive this.
  SmoothnessEstimate(const Graph& graph, const Components& components, Laplacian kind, double mu,
                     const std::vector<Index>& readings);

  /// Whether every component has a site. The other calls need that.
  bool is_determined() const { return determined_; }

  /// Whether the weights and μ lie so far apart that draws and replays may miss part of the error.
  bool is_stiff() const;

  /// The error variance at this rank's nodes, unless the graph is too large to factorise.
  std::optional<Vector> exact_variances() const;

  struct Draws {
    std::vector<double> errors;  ///< of each trial, squared and summed over all nodes
    Vector variances;            ///< at this rank's nodes, as the trials estimate them
  };
  /// Draws fields and noise, as sums of random signs, and estimates. Every design meets the same
  /// fields. It gives none if the solver does not converge.
  std::optional<Draws> simulate(Index trials, std::uint64_t seed,
                                const std::function<void(double)>& progress);

  /// Estimates rows of real values, with a column for each of this rank's nodes, from those at the
  /// sites. `on_row` gets each row's estimates, or none if it is undetermined. Returns
  /// whether the solver converged.
  bool reconstruct(const RowMatrix& truth,
                   const std::function<void(Index, const std::optional<Vector>&)>& on_row);

  /// This rank's nodes that are read.
  const std::vector<Index>& sites() const { return sites_; }

 private:
  using Columns = AnchoredSolver::Columns;
  bool reaches_every_component(const Vector& weights) const;
  Columns draw_forcing(Index first_trial, std::uint64_t seed) const;

  const Graph& graph_;
  const Components& components_;
  Laplacian kind_;
  double mu_;
  std::vector<Index> sites_;
  Vector weights_;  ///< a, at the sites
  bool determined_;
  AnchoredSolver solver_;
};

}  // namespace vantage
