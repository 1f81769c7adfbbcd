#pragma once

#include "vantage/core/base/random.hpp"
#include "vantage/core/base/types.hpp"

// Hiding readings in runs, to test how well gaps are filled.

namespace vantage {

/// Up to about `most` of `rows` rows, in a few evenly spread stretches of consecutive ones.
std::vector<Index> some_stretches(Index rows, Index most, Index stretch);

/// The values with about a fraction of each column's readings hidden, in runs whose lengths are
/// drawn from some.
RowMatrix with_outages(RowMatrix values, const std::vector<Index>& lengths, double fraction,
                       RandomStream random);

}  // namespace vantage
