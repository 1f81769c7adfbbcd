#pragma once

#include <vector>

#include "vantage/core/estimate/reconstruct_rows.hpp"

namespace vantage {

/// Whether the next function can take these sensors. It would lose the digits of readings that are
/// nearly exact sums of the coefficients.
bool suits_batch(const Sensors& sensors);

/// The estimates of every row, for each variable, by matrix products. It is far quicker than
/// reconstruct(), and gives the same estimates if rows are independent or have no gaps. Otherwise
/// the filter's covariance allows for each sensor's fraction of gaps instead of following them row
/// by row, which costs a little accuracy. So does the use of one deviation for each node in
/// transforming back.
std::vector<RowMatrix> estimate_in_batch(const std::vector<VariableReadings>& variables,
                                         const std::vector<double>& times,
                                         const CrossCorrelation* correlation);

}  // namespace vantage
