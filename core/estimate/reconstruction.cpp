#include "vantage/core/estimate/reconstruction.hpp"

#include <cmath>

#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

Reconstructor::Reconstructor(const Prior& nodes, const Sensors& sensors,
                             double steady_state_tolerance)
    : nodes_(nodes), sensors_(sensors), filter_(sensors.prior, steady_state_tolerance) {}

Index Reconstructor::steps_until(double time) const {
  constexpr double kMaxSteps = 1e9;  // beyond any memory, and still a count
  const double length = sensors_.prior.dynamics.step;
  const double steps = length > 0 ? (time - time_) / length : std::min(time - time_, 1.0);
  return steps > 0 && steps < kMaxSteps ? std::max<Index>(1, std::llround(steps)) : 0;
}

bool Reconstructor::step(double time, const Vector& readings) {
  const Prior& prior = sensors_.prior;
  filter_.advance(steps_until(time));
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
  const Prior& prior = sensors_.prior;
  estimates_ = nodes_.mean_at(time_) + row_products(*nodes_.factor, coefficients());
  for (const Index s : observations_.rows) {  // a reading also tells of its node's own residual
    const Index i = sensors_.indices[s];
    const double unknown = sensors_.noise[s] / (sensors_.noise[s] + prior.residual[s]);
    if (i >= 0) estimates_[i] = readings_[s] + unknown * (estimates_[i] - readings_[s]);
  }
  estimates_ = estimates_.cwiseMax(nodes_.limits.least).cwiseMin(nodes_.limits.most);
}

void Reconstructor::revise(Vector coefficients, Matrix covariance) {
  revised_ = {std::move(coefficients), std::move(covariance)};
  estimate();
}

/// With C the covariance of the next row's coefficients with this row's, and N(m', P') their
/// prediction, the gain is J = Cᵀ P'⁻¹.
void Reconstructor::smooth(const Reconstructor& next, bool with_covariance) {
  const Index steps = steps_until(next.time_);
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
double Reconstructor::roughness() const {
  constexpr double kUsualReadings = 4;  // as many as the usual roughness counts for
  return std::sqrt(std::max(
      1.0, (kUsualReadings + std::max(0.0, filter_.misfit()) / square(nodes_.deviation_scale)) /
               (kUsualReadings + static_cast<double>(observations_.rows.size()))));
}

void Reconstructor::limit_deviations_to(std::vector<Index> nodes) {
  RowMatrix rows = (*nodes_.factor)(nodes, Eigen::all);
  limited_.emplace(std::move(nodes), std::move(rows));
  shared_variances_.setConstant(nodes_.nodes(), std::nan(""));
  shared_version_ = -1;
}

const Vector& Reconstructor::deviations() {
  const Index version = revised_ ? -1 : filter_.version();
  if (std::exchange(shared_version_, version) != version || revised_) {
    if (limited_) {
      shared_variances_(limited_->first) =
          quadratic_forms(limited_->second, covariance()).cwiseMax(0);
    } else {
      shared_variances_ = quadratic_forms(*nodes_.factor, covariance()).cwiseMax(0);
    }
  }
  const Vector& shared = shared_variances_;
  deviations_ =
      nodes_.deviation_scales(roughness()).cwiseProduct((shared + nodes_.residual).cwiseSqrt());
  for (const Index s : observations_.rows) {
    const Index i = sensors_.indices[s];
    if (i < 0) continue;
    const double unknown = sensors_.noise[s] / (sensors_.noise[s] + nodes_.residual[i]);
    deviations_[i] = std::sqrt(unknown * (unknown * shared[i] + nodes_.residual[i]));
  }
  return deviations_;
}

void ReplayScore::add(const ReplayScore& other) {
  rows += other.rows;
  undetermined_rows += other.undetermined_rows;
  cells += other.cells;
  squares += other.squares;
  unread_cells += other.unread_cells;
  covered += other.covered;
  tested += other.tested;
}

}  // namespace vantage
