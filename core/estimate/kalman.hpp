#pragma once

#include <optional>

#include "vantage/core/estimate/row_filter.hpp"

namespace vantage {

/// Readings at some rows of a factor: their mean at each, less the prior's mean, and its precision.
struct Observations {
  std::vector<Index> rows;
  std::vector<double> weights;
  std::vector<double> values;
};

/// The posterior of a prior's coefficients as readings come in over time. Without dynamics each
/// step stands alone, and the mean is the MMSE estimate; with a flat prior it is least squares.
class KalmanFilter {
 public:
  /// `sensors` holds the rows that observations refer to, and must outlive this.
  explicit KalmanFilter(const Prior& sensors,
                        double steady_state_tolerance = kSteadyStateTolerance);

  /// Forgets everything but the prior.
  void reset();
  /// Lets time steps pass. Without dynamics, or for no steps, this resets.
  void advance(Index steps);
  /// Conditions on more readings, whose errors are independent of any before. Returns false, and
  /// changes nothing, if the prior is flat and the readings do not determine it.
  bool observe(const Observations& observations);

  /// Whether anything is left after so many steps.
  bool remembers_over(Index steps) const;
  /// The covariance of the coefficients that many steps on, as rows, with the present ones.
  Matrix lagged_covariance(Index steps) const;

  const Vector& mean() const { return mean_; }
  const Matrix& covariance() const { return current_->matrix; }
  /// The squared Mahalanobis distance of the last readings from their prediction.
  double misfit() const { return misfit_; }
  /// Changes whenever the covariance does.
  Index version() const { return current_->version; }

 private:
  /// Covariances are shared and never changed, so that their identity says when an update repeats.
  struct Covariance {
    Matrix matrix;
    Index version;
  };
  using Shared = std::shared_ptr<const Covariance>;

  struct Gain {
    Matrix gain;
    Matrix posterior;
  };
  /// The last update, which serves again while the same sensors report and the covariance is
  /// steady.
  struct Update {
    std::vector<Index> rows;
    std::vector<double> weights;
    RowMatrix design;
    Matrix gain;
    Shared before;
    Shared after;
    bool steady = false;  ///< one step leads from `after` to `before` again
  };

  Shared share(Matrix covariance);

  Matrix predicted(const Matrix& covariance) const;
  Gain gain_among_sensors(const RowMatrix& design, const Vector& weights) const;
  std::optional<Gain> gain_by_square_root(const RowMatrix& design, const Vector& weights) const;
  std::optional<Gain> kalman_gain(const RowMatrix& design, const Vector& weights) const;

  const Prior& sensors_;
  double steady_state_tolerance_;
  Dynamics dynamics_;  ///< in the coefficients' own units
  Vector mean_;
  double misfit_ = 0;
  Index versions_ = 0;
  Shared prior_;
  Shared current_;
  Update last_;
};

}  // namespace vantage
