#pragma once

#include "vantage/core/learn/fit/sample_fit.hpp"

// A quick design among the sample's stations, by which models are compared.

namespace vantage {

/// `count` of the open stations for exact sensors, in the order of greedy placement for criterion
/// A, so that the first of them serve every smaller design. It is a partial Cholesky factorisation
/// of the covariance, whose pivot is the column that removes most of the trace.
std::vector<Index> greedy_stations(const Matrix& covariance, const Vector& dropout_variances,
                                   const std::vector<Index>& open, Index count);

/// The squared error of rebuilding each row by itself from its readings at the sites.
double rebuilding_error(const RowModel& model, const std::vector<Index>& sites,
                        const History& truth);

}  // namespace vantage
