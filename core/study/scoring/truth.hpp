#pragma once

#include "vantage/core/design/problem/problem.hpp"
#include "vantage/core/study/cases/options.hpp"

namespace vantage {

/// E‖f‖² over so many nodes.
double true_energy(const Truth& truth, Index nodes);

/// The expected squared error, summed over the nodes, of the estimate that believes a prior while
/// the signal and the noise are those of `truth`. The problem is posed on that prior, and
/// `true_rows` are the truth's factor at the design's nodes. None if the estimate is undetermined.
std::optional<double> true_error(const Problem& problem, const Prior& believed,
                                 const Design& design, const Truth& truth,
                                 const RowMatrix& true_rows, bool least_squares);

}  // namespace vantage
