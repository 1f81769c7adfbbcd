#include "vantage/core/estimate/reconstruction.hpp"

#include <cmath>

#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

Reconstructor::Reconstructor(const Prior& nodes, const Sensors& sensors,
                             double steady_state_tolerance)
    : nodes_(nodes), sensors_(sensors), filter_(sensors.prior, steady_state_tolerance) {}

bool Reconstructor::step(double time, const Vector& readings) {
  const Prior& prior = sensors_.prior;
  filter_.advance(prior.dynamics.steps_between(time_, time));
  time_ = time;
  readings_ = readings;
  revised_.reset();
  const Vector sensor_means = prior.mean_at(time);
  observations_ = {};
  for (Index s = 0; s < readings.size(); ++s) {
    if (std::isnan(readings[s])) continue;
    observations_.rows.push_back(s);
    observations_.weights.push_back(1 / (sensors_.noise[s] + prior.residual[s]));
    observations_.values.push_back(readings[s] - sensor_means[s]);
  }
  if (!filter_.observe(observations_)) return false;
  estimate();
  return true;
}

void Reconstructor::estimate() {
  estimates_ = nodes_.mean_at(time_) + row_products(*nodes_.factor, coefficients());
  for (const Index s : observations_.rows) {  // a reading also tells of its node's own residual
    const Index i = sensors_.indices[s];
    const double unknown = sensors_.unknown_fraction(s);
    if (i >= 0) estimates_[i] = readings_[s] + unknown * (estimates_[i] - readings_[s]);
  }
  estimates_ = estimates_.cwiseMax(nodes_.limits.min).cwiseMin(nodes_.limits.max);
}

void Reconstructor::revise(Vector coefficients, Matrix covariance) {
  revised_ = {std::move(coefficients), std::move(covariance)};
  estimate();
}

/// With C the covariance of the next row's coefficients with this row's, and N(m', P') their
/// prediction, the gain is J = Cᵀ P'⁻¹.
void Reconstructor::smooth(const Reconstructor& next, bool with_covariance) {
  const Index steps = prior().dynamics.steps_between(time_, next.time_);
  if (!filter_.remembers_over(steps)) return;
  KalmanFilter predicted = filter_;
  predicted.advance(steps);
  const Matrix cross = filter_.lagged_covariance(steps);
  const Cholesky factor = Cholesky::of_nearly_definite(predicted.covariance());
  Matrix covariance = filter_.covariance();
  if (with_covariance) {
    const Matrix gain = factor.solve(cross).transpose();
    covariance += gain * (next.covariance() - predicted.covariance()) * gain.transpose();
  }
  revise(filter_.mean() + cross.transpose() * factor.solve(next.coefficients() - predicted.mean()),
         std::move(covariance));
}

/// How much rougher than usual this row is, as in a Student t process (Shah, Wilson and Ghahramani,
/// 2014). A smog is not only thicker than clean air, but also more uneven. A calm row does not
/// narrow the intervals, since the error of a place's mean stays.
double Reconstructor::student_t_scale() const {
  constexpr double kUsualReadings = 4;  // as many as the usual scale counts for
  return std::sqrt(std::max(
      1.0, (kUsualReadings + std::max(0.0, filter_.misfit()) / square(nodes_.deviation_scale)) /
               (kUsualReadings + static_cast<double>(observations_.rows.size()))));
}

const Vector& Reconstructor::deviations() {
  const Index version = revised_ ? -1 : filter_.version();
  if (std::exchange(shared_version_, version) != version || revised_)
    shared_variances_ = quadratic_forms(*nodes_.factor, covariance()).cwiseMax(0);
  const Vector& shared = shared_variances_;
  deviations_ = nodes_.deviation_scales(student_t_scale())
                    .cwiseProduct((shared + nodes_.residual).cwiseSqrt());
  for (const Index s : observations_.rows) {
    const Index i = sensors_.indices[s];
    if (i < 0) continue;
    const double unknown = sensors_.unknown_fraction(s);
    deviations_[i] = std::sqrt(unknown * (unknown * shared[i] + nodes_.residual[i]));
  }
  return deviations_;
}

}  // namespace vantage
