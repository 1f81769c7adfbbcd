#include "vantage/core/estimate/predictive.hpp"

#include <algorithm>
#include <cmath>

namespace vantage {

namespace {

/// The known values, and `value_of` the other nodes, within the limits.
template <class Value>
Vector within_limits(const Predictive& row, const Value& value_of) {
  const ValueRange& limits = row.prior.limits;
  const double least = limits.inferred ? -HUGE_VAL : limits.min;  // of a reading
  return Vector::NullaryExpr(row.means.size(), [&](Index i) {
    return std::isnan(row.known[i]) ? std::clamp(value_of(i), limits.min, limits.max)
                                    : std::clamp(row.known[i], least, limits.max);
  });
}

}  // namespace

Vector Predictive::estimates() const {
  if (prior.transform.is_identity()) return within_limits(*this, [&](Index i) { return means[i]; });
  const double fraction = std::sqrt(prior.intervals.skew_weight);
  return within_limits(
      *this, [&](Index i) { return prior.transform.mean_of(means[i], fraction * deviations[i]); });
}

Vector Predictive::standard_deviations() const {
  return means.binaryExpr(deviations, [&](double mean, double deviation) {
    return prior.transform.deviation_of(mean, deviation);
  });
}

Vector Predictive::quantiles(double probability) const {
  const double error = prior.intervals.quantile(probability);
  Vector ends = within_limits(
      *this, [&](Index i) { return prior.transform.inverse(means[i] + error * deviations[i]); });
  if (prior.transform.is_identity()) return ends;
  return error < 0 ? Vector(ends.cwiseMin(estimates())) : Vector(ends.cwiseMax(estimates()));
}

Vector Predictive::chances_above(double threshold) const {
  const double least =
      prior.transform.is_identity() ? prior.limits.min : std::max(prior.limits.min, 0.0);
  if (threshold < least || threshold >= prior.limits.max)
    return Vector::Constant(means.size(), threshold < least ? 1 : 0);
  const double edge = prior.transform.forward(threshold);
  return Vector::NullaryExpr(means.size(), [&](Index i) {
    if (!std::isnan(known[i])) return known[i] > threshold ? 1.0 : 0.0;
    if (!(deviations[i] > 0)) return means[i] > edge ? 1.0 : 0.0;
    return prior.intervals.probability((means[i] - edge) / deviations[i]);
  });
}

Vector Predictive::standardized_errors(const Vector& truth) const {
  const Transform& transform = prior.transform;
  const double low = transform.forward(prior.limits.min);
  const double high = transform.forward(prior.limits.max);
  return Vector::NullaryExpr(means.size(), [&](Index i) {
    const double value = transform.forward(truth[i]);
    const bool both_cut = (value == low && means[i] < low) || (value == high && means[i] > high);
    return both_cut ? 0 : (value - means[i]) / deviations[i];
  });
}

}  // namespace vantage
