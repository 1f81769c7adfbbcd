#pragma once

#include <optional>

#include "vantage/core/data/history.hpp"
#include "vantage/core/estimate/predictive.hpp"
#include "vantage/core/estimate/row_filter.hpp"

namespace vantage {

/// Estimates a field row by row. A row's estimate uses that row and earlier ones, and lies
/// within the prior's limits.
class Reconstructor {
 public:
  /// `nodes` holds the rows to estimate. Both arguments must outlive this. The filter is one for
  /// these sensors; `tracks_coefficients` is false if it estimates nothing but their own values.
  Reconstructor(const Prior& nodes, const Sensors& sensors, std::unique_ptr<RowFilter> filter,
                bool tracks_coefficients = true);
  /// For a prior without time scales.
  Reconstructor(const Prior& nodes, const Sensors& sensors)
      : Reconstructor(nodes, sensors, coefficient_filter(sensors)) {}

  /// Takes each sensor's reading, NaN if it has none. Returns false if the field is undetermined.
  bool step(double time, const Vector& readings);
  /// Revises the row by what the next one, which may be smoothed too, knows.
  void smooth(const Reconstructor& next, bool with_variances);

  Vector estimates() { return predictive(false).estimates(); }
  /// The estimates' standard deviations.
  Vector deviations() { return predictive().standard_deviations(); }
  /// Under a transform it always has the deviations.
  const Predictive& predictive(bool with_deviations = true);
  /// What the prior's interval model weighs, at each node.
  IntervalModel::Conditions conditions();

  const Prior& prior() const { return sensors_.prior; }
  /// The coefficients' posterior, from which the estimates come.
  Vector coefficients() const { return revised_ ? revised_->mean : filter_->coefficients(); }
  Matrix covariance() const { return revised_ ? revised_->covariance : filter_->covariance(); }
  /// Puts another posterior in its place, for this row alone.
  void revise(Vector coefficients, Matrix covariance);

 private:
  struct Posterior {
    Vector mean;
    Matrix covariance;
  };
  /// What all copies have in common.
  struct Cache {
    Vector prior_deviations;
    Vector shared_variances;  ///< those that the filter's coefficients leave
    Index version = -1;       ///< of the filter, for those
  };

  Predictive means() const;
  Vector variances();
  Vector scales();
  double student_t_scale() const;
  /// Calls visit(s, i, unknown) for each sensor s that is node i, with the fraction of the node's
  /// residual that this row leaves unknown.
  template <class Visit>
  void for_each_sensor(const Visit& visit) const;

  const Prior& nodes_;
  const Sensors& sensors_;
  FilterValue filter_;
  bool tracks_coefficients_;
  std::shared_ptr<Cache> cache_ = std::make_shared<Cache>();
  double time_ = std::numeric_limits<double>::quiet_NaN();
  Vector readings_;
  Vector anomalies_;  ///< of the readings, on the transformed scale
  std::optional<Posterior> revised_;
  std::optional<Predictive> predictive_;
};

}  // namespace vantage
