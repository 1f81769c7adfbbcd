#pragma once

// A quick design among the sample's stations, by which models are compared.

#include "vantage/core/base/types.hpp"

namespace vantage {

/// `count` of the open stations for exact sensors, in the order of greedy placement for criterion
/// A, so that the first of them serve every smaller design. It is a partial Cholesky factorisation
/// of the covariance, whose pivot is the column that removes most of the trace.
std::vector<Index> greedy_stations(const Matrix& covariance, const Vector& dropout_variances,
                                   const std::vector<Index>& open, Index count);

/// How many sites such a design has among so many stations. It does not depend on the user's
/// budget, so that neither does the model, and a set of stations has the same error in every study.
Index trial_size(Index stations);

}  // namespace vantage
