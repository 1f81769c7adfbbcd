#pragma once

#include <memory>

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// What readings at some nodes add to their SiteTerms.
struct ReadingWeights {
  Vector weights;
  Vector variance_weights;
};
ReadingWeights weights_of(const Candidates& nodes, Index variable,
                          const std::vector<Index>& readings);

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

/// The fall in the squared error from a change at a pivot.
double error_gain(const Pivot& pivot, const SiteTerms& change);

/// One variable's posterior under a design that changes one node at a time, as a problem's
/// candidates see it. Nothing here communicates.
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
  /// The multiplications so far.
  double work() const { return work_; }

  /// Σ itself.
  virtual Matrix covariance() const = 0;
  /// At the k-th of some nodes.
  virtual Pivot pivot(const Candidates& nodes, Index k) const = 0;
  /// Returns whether rounding errors now call for refresh().
  virtual bool apply(const Pivot& pivot, const SiteTerms& change) = 0;
  /// Recomputes everything, which ends the drift of many updates. It comes before any other call.
  virtual Totals refresh() = 0;

 protected:
  /// The problem must outlive this. Influences are kept only if it is `weighted`.
  DesignPosterior(const Problem& problem, Index variable, bool weighted)
      : variable_(variable), rows_(&problem.candidates.rows(variable)), weighted_(weighted) {}
  DesignPosterior(const DesignPosterior&) = default;

  void update_candidates(const Pivot& pivot, const RankOneUpdate& step);

  /// Counts `passes` of one multiplication for each entry of a matrix.
  void count_passes(double passes, Index rows, Index columns) const;
  /// Counts the product of a rows × inner matrix with an inner × columns one.
  void count_product(Index rows, Index inner, Index columns) const;
  /// 2 if influences are kept beside the variances, and otherwise 1.
  double figures() const { return weighted_ ? 2 : 1; }

  Index variable_;
  const RowMatrix* rows_;
  bool weighted_;
  Vector variances_;
  Vector influences_;
  mutable double work_ = 0;
};

/// Whether a design has so few sites, under so wide a prior, that site_posterior() is the cheaper
/// and keeps enough digits.
bool suits_site_posterior(const Problem& problem, Index variable, const Design& design);

/// Keeps the pivots of the design's own sites.
std::unique_ptr<DesignPosterior> site_posterior(const Problem& problem, Index variable,
                                                const Design& design, bool weighted);

/// That one if it suits, or else one that keeps Σ itself, for which every pivot costs a pass over
/// the candidates' rows.
std::unique_ptr<DesignPosterior> cheapest_posterior(const Problem& problem, Index variable,
                                                    const Design& design, bool weighted);

}  // namespace vantage
