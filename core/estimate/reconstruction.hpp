#pragma once

#include "vantage/core/data/history.hpp"
#include "vantage/core/estimate/kalman.hpp"

namespace vantage {

/// The nodes that may report.
struct Sensors {
  Prior prior;                 ///< their rows
  Vector noise;                ///< the variance of one reading at each
  std::vector<Index> indices;  ///< where each is among the nodes to estimate, or -1

  /// The fraction of a sensor's own residual that its reading leaves unknown.
  double unknown_fraction(Index s) const {
    return noise[s] > 0 ? noise[s] / (noise[s] + prior.residual[s]) : 0;
  }
};

/// Estimates a field row by row. A row's estimate uses that row and earlier ones, and lies
/// within the prior's limits.
class Reconstructor {
 public:
  /// `nodes` holds the rows to estimate. Both arguments must outlive this.
  Reconstructor(const Prior& nodes, const Sensors& sensors,
                double steady_state_tolerance = kSteadyStateTolerance);

  /// Takes each sensor's reading, NaN if it has none. Returns false if the field is undetermined.
  bool step(double time, const Vector& readings);
  const Vector& estimates() const { return estimates_; }
  /// The estimates' standard deviations.
  const Vector& deviations();
  const Prior& prior() const { return sensors_.prior; }
  /// The coefficients' posterior, from which the estimates come.
  const Vector& coefficients() const { return revised_ ? revised_->mean : filter_.mean(); }
  const Matrix& covariance() const {
    return revised_ ? revised_->covariance : filter_.covariance();
  }
  /// Puts another posterior in its place, for this row alone.
  void revise(Vector coefficients, Matrix covariance);
  /// Revises it by what the next row's state, which may be smoothed too, knows. The covariance is
  /// left as it is unless it is asked for.
  void smooth(const Reconstructor& next, bool with_covariance);

 private:
  struct Posterior {
    Vector mean;
    Matrix covariance;
  };

  void estimate();
  double student_t_scale() const;

  const Prior& nodes_;
  const Sensors& sensors_;
  KalmanFilter filter_;
  std::optional<Posterior> revised_;
  Observations observations_;
  Vector readings_;
  double time_ = std::numeric_limits<double>::quiet_NaN();
  Vector estimates_;
  Vector deviations_;
  Vector shared_variances_;    ///< those that the coefficients leave
  Index shared_version_ = -1;  ///< the filter's, or -1
};

}  // namespace vantage
