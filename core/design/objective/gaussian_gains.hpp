#pragma once

#include "vantage/core/design/objective/design_posterior.hpp"
#include "vantage/core/design/objective/gains.hpp"

namespace vantage {

/// The gains of a criterion of one variable's Gaussian posterior. Each criterion derives its own.
class GaussianGains : public Gains {
 public:
  double objective() const override { return objective_; }
  double work() const override { return work_ + posterior_->work(); }

  Removal try_removal(const ChangedNode& node) override;
  void change(const ChangedNode& node, Index step) override;
  void refresh() override;

 protected:
  /// A derived constructor ends with refresh(). The problem must outlive this. The posterior keeps
  /// influences only if it is `weighted`.
  GaussianGains(const Problem& problem, Index variable, const Design& design, bool weighted);

  const DesignPosterior& posterior() const { return *posterior_; }
  /// What one more reading would change at each candidate.
  const std::vector<SiteTerms>& next_terms() const { return next_terms_; }
  void count_work(double multiplications) const { work_ += multiplications; }

  /// The fall in the objective from a change at a pivot.
  virtual double gain(const Pivot& pivot, const SiteTerms& change) const = 0;
  /// The priorities as they would be after that change.
  virtual Vector priorities_after(const Pivot& pivot, const SiteTerms& change) const = 0;
  virtual double value_of(const DesignPosterior::Totals& totals, double residual_error) const = 0;
  /// The posterior has changed.
  virtual void forget() {}

 private:
  /// Tells next_terms() that a node has so many readings.
  void set_readings(const ChangedNode& node, Index readings);

  Index variable_;
  Cloned<DesignPosterior> posterior_;
  std::vector<SiteTerms> next_terms_;
  double residual_error_;
  double objective_ = 0;
  mutable double work_ = 0;
};

}  // namespace vantage
