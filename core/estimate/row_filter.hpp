#pragma once

#include <memory>

#include "vantage/core/model/prior.hpp"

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

/// A covariance is steady once a step changes no entry by more than this fraction of the two
/// deviations' product. Its gain then serves for as long as the same sensors report.
constexpr double kSteadyStateTolerance = 1e-7;

/// No reading adds more to a misfit, as it may be a faulty sensor's.
constexpr double kMaxMisfitOfReading = 200;

/// How far some readings were from their prediction.
struct Misfit {
  double squares = 0;  ///< the squared Mahalanobis distance
  double readings = 0;

  /// Their mean, with one more reading that fits as usual.
  double roughness() const { return (squares + 1) / (readings + 1); }
};

/// The posterior of one row after another, as a prior's dynamics carry it. All values are anomalies
/// from the prior's mean, on its transformed scale.
class RowFilter {
 public:
  virtual ~RowFilter() = default;
  virtual std::unique_ptr<RowFilter> clone() const = 0;

  /// Lets time steps pass, or forgets everything for 0 steps, and takes each sensor's reading, NaN
  /// if it has none. Returns false if the prior is flat and the readings do not determine it.
  virtual bool step(Index steps, const Vector& readings) = 0;
  /// Revises the row by what the next one, which is of the same class and may be smoothed too,
  /// knows. Variances are left as they are unless they are asked for.
  virtual void smooth(const RowFilter& next, Index steps, bool with_variances) = 0;

  virtual Vector coefficients() const = 0;
  virtual Matrix covariance() const = 0;
  /// What that covariance gives each of the nodes, which are the same in every call.
  virtual Vector variances_at(const Prior& nodes) const;
  /// It stays the same only while the covariance does; -1 says nothing.
  virtual Index version() const = 0;
  virtual Misfit misfit() const = 0;

  /// The posterior at the sensors themselves, where their residuals have memory. An empty vector or
  /// a NaN means that it follows from the coefficients and this row's reading.
  virtual Vector sensor_means() const { return {}; }
  virtual Vector sensor_variances() const { return {}; }
  /// At each sensor, of the readings around it in space and time; likewise.
  virtual Vector sensor_roughness() const { return {}; }
  /// Of the latest rows.
  virtual double roughness() const { return misfit().roughness(); }
};

/// Owns a filter, and copies it when it is copied.
class FilterValue {
 public:
  explicit FilterValue(std::unique_ptr<RowFilter> filter) : filter_(std::move(filter)) {}
  FilterValue(const FilterValue& other) : filter_(other.filter_->clone()) {}
  FilterValue(FilterValue&&) = default;
  FilterValue& operator=(const FilterValue&) = delete;

  RowFilter* operator->() { return filter_.get(); }
  const RowFilter* operator->() const { return filter_.get(); }
  const RowFilter& operator*() const { return *filter_; }

 private:
  std::unique_ptr<RowFilter> filter_;
};

/// A Kalman filter on the coefficients, for a prior without time scales. The sensors must outlive
/// it.
std::unique_ptr<RowFilter> coefficient_filter(
    const Sensors& sensors, double steady_state_tolerance = kSteadyStateTolerance);

}  // namespace vantage
