#pragma once

#include "vantage/core/estimate/kalman.hpp"

namespace vantage {

/// Readings over time: one row for each time and one column for each node, with NaN for a gap.
struct History {
  std::vector<double> times;
  RowMatrix values;
};

/// The nodes that may report.
struct Sensors {
  Prior prior;                 ///< their rows
  Vector noise;                ///< the variance of one reading at each
  std::vector<Index> indices;  ///< where each is among the nodes to estimate, or -1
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
  /// Has deviations() work at these nodes alone, and give NaN at the others.
  void limit_deviations_to(std::vector<Index> nodes);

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

  Index steps_until(double time) const;
  void estimate();
  double roughness() const;

  const Prior& nodes_;
  const Sensors& sensors_;
  KalmanFilter filter_;
  std::optional<Posterior> revised_;
  Observations observations_;
  Vector readings_;
  double time_ = std::numeric_limits<double>::quiet_NaN();
  Vector estimates_;
  Vector deviations_;
  Vector shared_variances_;  ///< those that the coefficients leave
  std::optional<std::pair<std::vector<Index>, RowMatrix>> limited_;  ///< nodes, and their rows
  Index shared_version_ = -1;                                        ///< the filter's, or -1
};

/// How well rows of real readings were rebuilt from some of their columns.
struct ReplayScore {
  Index rows = 0;
  Index undetermined_rows = 0;
  double cells = 0;    ///< that hold a reading
  double squares = 0;  ///< of the errors there; a sensor's own reading counts as exact
  double unread_cells = 0;
  double covered = 0;  ///< unread cells within 1.96 standard deviations of their estimates
  double tested = 0;   ///< unread cells that have a standard deviation

  void add(const ReplayScore& other);
  double rmse() const { return std::sqrt(squares / cells); }
};

struct ReplayOptions {
  /// The variance of a real reading's own noise at each node. Without it coverage is not counted.
  const Vector* noise = nullptr;
  /// Blanks the readings that a row loses on their way.
  std::function<void(Index row, Vector& readings)> lose;
  /// Sees each row's estimates.
  std::function<void(Index row, const Vector& estimates)> on_row;
  /// Collects the size of each unread cell's error, over the half-width of its 95% interval.
  std::vector<double>* misses = nullptr;
  double steady_state_tolerance = kSteadyStateTolerance;
  /// The nodes at which the intervals are tested, if not all.
  const std::vector<Index>* tested_nodes = nullptr;
};

/// Rebuilds `truth`, whose columns are this rank's nodes, from the sensors' columns. Collective.
ReplayScore replay(const Communicator& comm, const Prior& nodes, const Sensors& sensors,
                   const History& truth, const ReplayOptions& options = {});

}  // namespace vantage
