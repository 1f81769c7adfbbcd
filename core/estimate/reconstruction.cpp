#include "vantage/core/estimate/reconstruction.hpp"

#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

bool has_entry(const Vector& values, Index k) {
  return values.size() > 0 && !std::isnan(values[k]);
}

}  // namespace

Reconstructor::Reconstructor(const Prior& nodes, const Sensors& sensors,
                             std::unique_ptr<RowFilter> filter, bool tracks_coefficients)
    : nodes_(nodes),
      sensors_(sensors),
      filter_(std::move(filter)),
      tracks_coefficients_(tracks_coefficients) {}

template <class Visit>
void Reconstructor::for_each_sensor(const Visit& visit) const {
  for (Index s = 0; s < readings_.size(); ++s) {
    if (sensors_.indices[s] >= 0)
      visit(s, sensors_.indices[s], std::isnan(readings_[s]) ? 1 : sensors_.unknown_fraction(s));
  }
}

bool Reconstructor::step(double time, const Vector& readings) {
  const Index steps = prior().dynamics.steps_between(std::exchange(time_, time), time);
  readings_ = readings;
  anomalies_ = readings.unaryExpr([&](double value) { return prior().transform.forward(value); }) -
               prior().mean_at(time);
  revised_.reset();
  predictive_.reset();
  return filter_->step(steps, anomalies_);
}

void Reconstructor::smooth(const Reconstructor& next, bool with_variances) {
  filter_->smooth(*next.filter_, prior().dynamics.steps_between(time_, next.time_), with_variances);
  predictive_.reset();
}

void Reconstructor::revise(Vector coefficients, Matrix covariance) {
  revised_ = {std::move(coefficients), std::move(covariance)};
  predictive_.reset();
}

Predictive Reconstructor::means() const {
  Vector anomalies = tracks_coefficients_ ? row_products(*nodes_.factor, coefficients())
                                          : Vector::Zero(nodes_.nodes());
  Vector known = Vector::Constant(nodes_.nodes(), std::nan(""));
  const Vector own = filter_->sensor_means();
  const Vector moved = revised_ && own.size() > 0
                           ? row_products(*prior().factor, revised_->mean - filter_->coefficients())
                           : Vector::Zero(own.size());
  for_each_sensor([&](Index s, Index i, double unknown) {
    if (unknown == 0) known[i] = readings_[s];
    if (has_entry(own, s)) {
      anomalies[i] = own[s] + unknown * moved[s];
    } else if (!std::isnan(readings_[s])) {  // a reading also tells of its node's own residual
      anomalies[i] = anomalies_[s] + unknown * (anomalies[i] - anomalies_[s]);
    }
  });
  return {nodes_, nodes_.mean_at(time_) + anomalies, {}, std::move(known)};
}

Vector Reconstructor::variances() {
  Vector& filtered = cache_->shared_variances;
  if (!tracks_coefficients_) {
    filtered.setZero(nodes_.nodes());
  } else if (const Index version = filter_->version();
             std::exchange(cache_->version, version) != version || version < 0) {
    filtered = filter_->variances_at(nodes_);
  }
  const Vector shared = revised_ ? quadratic_forms(*nodes_.factor, revised_->covariance) : filtered;
  const Vector& residual = nodes_.residual;
  Vector variances = shared + residual;
  const Vector own = filter_->sensor_variances();
  for_each_sensor([&](Index s, Index i, double unknown) {
    if (!has_entry(own, s)) {
      variances[i] = unknown * (unknown * shared[i] + residual[i]);
    } else {
      variances[i] =
          own[s] *
          (revised_ ? std::min(1.0, variances[i] / positive_or(filtered[i] + residual[i])) : 1);
    }
  });
  return variances.cwiseMax(0);
}

/// How much rougher than usual this row is, as in a Student t process (Shah, Wilson and Ghahramani,
/// 2014). A smog is not only thicker than clean air, but also more uneven. A calm row does not
/// narrow the intervals, since the error of a place's mean stays.
double Reconstructor::student_t_scale() const {
  constexpr double kUsualReadings = 4;  // as many as the usual scale counts for
  const Misfit misfit = filter_->misfit();
  return std::sqrt(std::max(
      1.0, (kUsualReadings + std::max(0.0, misfit.squares) / square(nodes_.deviation_scale)) /
               (kUsualReadings + misfit.readings)));
}

IntervalModel::Conditions Reconstructor::conditions() {
  if (cache_->prior_deviations.size() != nodes_.nodes())
    cache_->prior_deviations = prior_variances(nodes_).cwiseSqrt();
  Vector roughness = Vector::Constant(nodes_.nodes(), filter_->roughness());
  const Vector own = filter_->sensor_roughness();
  for_each_sensor([&](Index s, Index i, double) {
    if (has_entry(own, s)) roughness[i] = own[s];
  });
  if (!predictive_) predictive_.emplace(means());
  const Vector& means = predictive_->means;
  return nodes_.intervals.conditions(
      means, (means - nodes_.mean_at(time_)).cwiseQuotient(cache_->prior_deviations), roughness);
}

/// A reading's own node keeps the deviation that the stated noise gives it.
Vector Reconstructor::scales() {
  Vector scales = nodes_.deviation_scales(student_t_scale());
  if (nodes_.intervals.weights.size() > 0) {
    Eigen::ArrayXd factors = nodes_.intervals.factors(conditions());
    if (nodes_.kriging_scale.size() > 0)
      factors = (nodes_.kriging_scale.array() > 0).select(1, factors);
    scales.array() *= factors;
  }
  for_each_sensor([&](Index s, Index i, double) {
    if (!std::isnan(readings_[s])) scales[i] = 1;
  });
  return scales;
}

const Predictive& Reconstructor::predictive(bool with_deviations) {
  if (!predictive_) predictive_.emplace(means());
  Predictive& row = predictive_.value();
  if ((with_deviations || !nodes_.transform.is_identity()) &&
      row.deviations.size() != row.means.size())
    row.deviations = scales().cwiseProduct(variances().cwiseSqrt());
  return row;
}

}  // namespace vantage
