#include "vantage/core/estimate/row_filter.hpp"

#include <cmath>

#include "vantage/core/estimate/kalman.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

class CoefficientFilter : public RowFilter {
 public:
  CoefficientFilter(const Sensors& sensors, double steady_state_tolerance)
      : sensors_(sensors), filter_(sensors.prior, steady_state_tolerance) {}

  std::unique_ptr<RowFilter> clone() const override {
    return std::make_unique<CoefficientFilter>(*this);
  }

  bool step(Index steps, const Vector& readings) override {
    filter_.advance(steps);
    smoothed_.reset();
    Observations observations;
    for (Index s = 0; s < readings.size(); ++s) {
      if (std::isnan(readings[s])) continue;
      observations.rows.push_back(s);
      observations.weights.push_back(1 / (sensors_.noise[s] + sensors_.prior.residual[s]));
      observations.values.push_back(readings[s]);
    }
    readings_ = static_cast<double>(observations.rows.size());
    return filter_.observe(observations);
  }

  /// The smoother of Rauch, Tung and Striebel. With C the covariance of the next row's coefficients
  /// with this row's, and N(m', P') their prediction, the gain is J = Cᵀ P'⁻¹.
  void smooth(const RowFilter& next, Index steps, bool with_variances) override {
    if (!filter_.remembers_over(steps)) return;
    KalmanFilter predicted = filter_;
    predicted.advance(steps);
    const Matrix cross = filter_.lagged_covariance(steps);
    const Cholesky factor = Cholesky::of_nearly_definite(predicted.covariance());
    Matrix covariance = filter_.covariance();
    if (with_variances) {
      const Matrix gain = factor.solve(cross).transpose();
      covariance += gain * (next.covariance() - predicted.covariance()) * gain.transpose();
    }
    smoothed_ = {
        filter_.mean() + cross.transpose() * factor.solve(next.coefficients() - predicted.mean()),
        std::move(covariance)};
  }

  Vector coefficients() const override { return smoothed_ ? smoothed_->first : filter_.mean(); }
  Matrix covariance() const override {
    return smoothed_ ? smoothed_->second : filter_.covariance();
  }
  Index version() const override { return smoothed_ ? -1 : filter_.version(); }
  Misfit misfit() const override { return {filter_.misfit(), readings_}; }

 private:
  const Sensors& sensors_;
  KalmanFilter filter_;
  double readings_ = 0;
  std::optional<std::pair<Vector, Matrix>> smoothed_;  ///< the mean and the covariance
};

}  // namespace

Vector RowFilter::variances_at(const Prior& nodes) const {
  return quadratic_forms(*nodes.factor, covariance());
}

std::unique_ptr<RowFilter> coefficient_filter(const Sensors& sensors,
                                              double steady_state_tolerance) {
  return std::make_unique<CoefficientFilter>(sensors, steady_state_tolerance);
}

}  // namespace vantage
