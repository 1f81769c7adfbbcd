#pragma once

#include "vantage/core/base/types.hpp"

namespace vantage {

/// What their neighbours say of the means of stations with short records.
struct ClimatePrior {
  Vector means;  ///< NaN for a station with a long record; empty if all have one
  double variance = 0;
};

/// The means of the stations with long records, from which those of others are interpolated.
class Climate {
 public:
  Climate() = default;
  /// `points` has a row for each column of the values, and no columns if there are no coordinates.
  Climate(const RowMatrix& values, const RowMatrix& points);

  /// For any stations, with values on the same rows.
  ClimatePrior prior_of(const RowMatrix& values, const RowMatrix& points) const;

 private:
  /// By inverse squared distance, without one of the stations.
  double interpolated(const Eigen::RowVectorXd& point, Index without) const;

  double min_readings_ = 0;
  RowMatrix points_;
  Vector means_;
  double variance_ = 0;  ///< of the interpolation, from leaving out each station
};

}  // namespace vantage
