#pragma once

#include "vantage/core/estimate/row_filter.hpp"

namespace vantage {

/// What the user of a filter will ask of it.
struct FilterNeeds {
  bool coefficients = true;  ///< without them, only the sensors' own values are estimated
  bool smoothing = false;
  bool variances = true;
  double steady_state_tolerance = kSteadyStateTolerance;
};

/// The exact filter for a prior with time scales. A row with r readings from m sensors takes about
/// 20 m² r multiplications, unless the covariance is steady. The sensors must outlive it.
std::unique_ptr<RowFilter> time_scale_filter(const Sensors& sensors, const FilterNeeds& needs);

}  // namespace vantage
