#pragma once

#include <span>

#include "vantage/core/design/problem.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

/// The posterior of a design that changes one node at a time, with what a change at each of some
/// candidates would gain. A change is a Sherman–Morrison update, and costs O(candidates × K). Each
/// objective derives its own. Nothing here communicates.
class Gains {
 public:
  /// One node's covariances with the candidates.
  struct Pivot {
    Vector row;
    Vector image;          ///< Σ u
    double variance = 0;   ///< uᵀ Σ u
    double influence = 0;  ///< uᵀ Σ A Σ u, for an objective tr(A Σ)
    Vector variances;      ///< the same two between this node and each candidate
    Vector influences;
  };

  virtual ~Gains() = default;
  virtual std::unique_ptr<Gains> clone() const = 0;

  double objective() const { return objective_; }
  /// Multiplications so far, the measure of search effort.
  double work() const { return work_; }

  /// For each candidate, a number that rises with the fall in the objective from its change.
  virtual Vector merits(std::span<const SiteTerms> changes) const = 0;
  /// The same, as they would be after a change at a pivot.
  virtual Vector merits_after(const Pivot& pivot, const SiteTerms& change,
                              std::span<const SiteTerms> changes) const = 0;
  virtual double gain_of_merit(double merit) const = 0;

  virtual Pivot pivot(Vector row) const;
  /// The fall in the objective from a change at a pivot.
  virtual double gain(const Pivot& pivot, const SiteTerms& change) const = 0;
  void apply(const Pivot& pivot, const SiteTerms& change);
  /// Recomputes everything from the precision matrix, which ends the drift of many updates.
  void refresh();

 protected:
  /// A derived constructor ends with refresh(). `rows` must outlive this.
  Gains(const Problem& problem, const RowMatrix& rows, const Design& design);
  Gains(const Gains&) = default;

  /// 1 + weight uᵀ Σ u, the factor by which a change multiplies the precision's determinant.
  static double growth(const Pivot& pivot, const SiteTerms& change);
  /// Candidate j's variance once Σ has lost shrink Σ u uᵀ Σ.
  double variance_after(const Pivot& pivot, double shrink, Index j) const {
    return std::max(0.0, variances_[j] - shrink * pivot.variances[j] * pivot.variances[j]);
  }
  /// Counts a pass over the candidates.
  void count_pass() const;

  /// Brings the derived class's own state up to a change that is about to be applied.
  virtual void follow(const Pivot& pivot, const SiteTerms& change) = 0;
  /// Recomputes that state from a fresh covariance, and returns the objective.
  virtual double recompute(const Cholesky& precision) = 0;

  const RowMatrix* rows_;
  Matrix covariance_;
  Vector variances_;

 private:
  Matrix precision_;
  double objective_ = 0;
  double largest_trace_ = 0;  ///< of the covariance since the last refresh
  mutable double work_ = 0;
};

/// Gains of any objective, which are copied as a value.
class OwnedGains {
 public:
  explicit OwnedGains(std::unique_ptr<Gains> gains) : gains_(std::move(gains)) {}
  OwnedGains(const OwnedGains& other) : gains_(other->clone()) {}
  OwnedGains(OwnedGains&&) = default;
  OwnedGains& operator=(const OwnedGains&) = delete;
  OwnedGains& operator=(OwnedGains&&) = default;

  Gains* operator->() { return gains_.get(); }
  const Gains* operator->() const { return gains_.get(); }
  const Gains& operator*() const { return *gains_; }

 private:
  std::unique_ptr<Gains> gains_;
};

/// The work that stands for one call's allocations and bookkeeping.
constexpr double kCallWork = 2000;

}  // namespace vantage
