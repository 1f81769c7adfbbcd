#pragma once

#include <memory>

#include "vantage/core/design/problem.hpp"

namespace vantage {

/// What readings at some nodes add to their SiteTerms.
struct ReadingWeights {
  Vector weights;
  Vector error_weights;
};
ReadingWeights weights_of(const Candidates& nodes, const std::vector<Index>& readings);

/// One node's posterior covariances with the candidates. With the coefficients' covariance Σ, the
/// squared error is tr(A Σ), and influences are the same forms in Σ A Σ.
struct Pivot {
  Index position = -1;
  Vector row;
  Vector image;           ///< Σ u
  Vector weighted_image;  ///< Σ A Σ u
  double variance = 0;    ///< uᵀ Σ u
  double influence = 0;   ///< uᵀ Σ A Σ u
  Vector variances;       ///< the same two between this node and each candidate
  Vector influences;
};

/// A change at a pivot, as a Sherman–Morrison update. A reading changes A too, since it tells of
/// its own node's residual.
struct RankOneUpdate {
  RankOneUpdate(const Pivot& pivot, const SiteTerms& change);

  double growth;        ///< 1 + weight uᵀ Σ u, the factor on the precision's determinant
  double shrink;        ///< Σ loses shrink Σ u uᵀ Σ
  double cross_factor;  ///< of the squared covariance with the pivot, in an influence

  /// A candidate's own figures afterwards, from those and its two with the pivot.
  double variance_after(double variance, double cross) const {
    return variance - shrink * cross * cross;
  }
  double influence_after(double influence, double cross, double cross_influence) const {
    return influence + cross * (cross_factor * cross - 2 * shrink * cross_influence);
  }
};

/// The posterior of a design that changes one node at a time, as some candidates see it. Nothing
/// here communicates.
class DesignPosterior {
 public:
  /// Of the posterior as it was last refreshed.
  struct Totals {
    double error = 0;            ///< tr(A Σ)
    double log_determinant = 0;  ///< of the precision
  };

  virtual ~DesignPosterior() = default;
  virtual std::unique_ptr<DesignPosterior> clone() const = 0;

  const Vector& variances() const { return variances_; }
  const Vector& influences() const { return influences_; }

  /// Σ itself.
  virtual Matrix covariance() const = 0;
  /// At the k-th of some nodes.
  virtual Pivot pivot(const Candidates& nodes, Index k) const = 0;
  /// Returns whether rounding errors now call for refresh().
  virtual bool apply(const Pivot& pivot, const SiteTerms& change) = 0;
  /// Recomputes everything, which ends the drift of many updates. It comes before any other call.
  virtual Totals refresh() = 0;

 protected:
  /// `rows` must outlive this. Influences are kept only if it is `weighted`.
  DesignPosterior(const RowMatrix& rows, bool weighted) : rows_(&rows), weighted_(weighted) {}
  DesignPosterior(const DesignPosterior&) = default;

  void update_candidates(const Pivot& pivot, const RankOneUpdate& step);

  const RowMatrix* rows_;
  bool weighted_;
  Vector variances_;
  Vector influences_;
};

/// Keeps Σ itself. Every pivot costs a pass over the candidates' rows.
std::unique_ptr<DesignPosterior> dense_posterior(const Problem& problem, const RowMatrix& rows,
                                                 const Design& design, bool weighted);

/// Keeps the pivots of the design's own sites, which is far less for a few sites and a wide prior.
/// Null if it does not suit the problem.
std::unique_ptr<DesignPosterior> site_posterior(const Problem& problem, const RowMatrix& rows,
                                                const Design& design, bool weighted);

}  // namespace vantage
