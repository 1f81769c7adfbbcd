#pragma once

#include <span>

#include "vantage/core/design/objective/design_posterior.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

/// What a change of a design would gain at each of some candidates. Each objective derives its own.
/// Nothing here communicates.
class Gains {
 public:
  virtual ~Gains() = default;
  virtual std::unique_ptr<Gains> clone() const = 0;

  double objective() const { return objective_; }
  /// The measure of search effort: the multiplications that a dense posterior would have taken so
  /// far. A search thus takes the same steps with any other.
  double work() const { return work_; }

  /// For each candidate, a number that rises with the fall in the objective from its change.
  virtual Vector merits(std::span<const SiteTerms> changes) const = 0;
  /// The same, as they would be after a change at a pivot.
  virtual Vector merits_after(const Pivot& pivot, const SiteTerms& change,
                              std::span<const SiteTerms> changes) const = 0;
  virtual double gain_of_merit(double merit) const = 0;

  /// At the k-th of some nodes.
  Pivot pivot(const Candidates& nodes, Index k) const;
  /// The fall in the objective from a change at a pivot.
  virtual double gain(const Pivot& pivot, const SiteTerms& change) const = 0;
  void apply(const Pivot& pivot, const SiteTerms& change);
  /// Ends the drift of many updates.
  void refresh();

 protected:
  /// A derived constructor ends with refresh(). `rows` must outlive this.
  Gains(const Problem& problem, const RowMatrix& rows, const Design& design, bool weighted);
  Gains(const Gains& other);

  const DesignPosterior& posterior() const { return *posterior_; }
  void count_work(double multiplications) const { work_ += multiplications; }
  /// The posterior has changed.
  virtual void forget() {}
  virtual double value_of(const DesignPosterior::Totals& totals, double residual_error) const = 0;

 private:
  std::unique_ptr<DesignPosterior> posterior_;
  double residual_error_;
  double objective_ = 0;
  double candidates_;
  double width_;
  double passes_;  ///< over the candidates, for one pivot
  mutable double work_;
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
