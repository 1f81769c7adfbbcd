#pragma once

#include "vantage/core/estimate/time_scale_filter.hpp"

namespace vantage {

/// The filter for more sensors than time_scale_filter can take. It estimates the sensors' gaps at
/// once, each from a block of sensors, and then the coefficients from each completed row alone.
///
/// `anomalies` has a row for each call of step(), and `steps` what that call will be given.
std::unique_ptr<RowFilter> block_filter(const Sensors& sensors, const RowMatrix& anomalies,
                                        const std::vector<Index>& steps, const FilterNeeds& needs);

}  // namespace vantage
