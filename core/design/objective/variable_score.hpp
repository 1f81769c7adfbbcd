#pragma once

#include <optional>

#include "vantage/core/design/problem/problem.hpp"
#include "vantage/core/model/posterior.hpp"

// One variable's posterior when every reading of a design arrives. Nothing here communicates.

namespace vantage {

/// The closed-form quality of a design.
struct Score {
  double error = 0;           ///< expected squared error, summed over all nodes
  double weighted_error = 0;  ///< the same with the nodes' target weights
  double logdet = 0;          ///< of the coefficients' posterior precision
  Matrix covariance;          ///< the coefficients' posterior covariance
};

/// The score of the MMSE estimate, or of `least_squares`, which ignores the prior's precision.
/// Empty if the coefficients stay undetermined. The design must have the problem's priors, as
/// transferred() gives it.
std::optional<Score> score_variable(const Problem& problem, const Design& design, Index variable,
                                    bool least_squares = false);

/// The variance that a design leaves at each node of a variable's prior, given the covariance of
/// its score. `indices` says where the design's nodes are among them, as locate() does.
Vector node_variances(const Prior& prior, const Design& design, Index variable,
                      const std::vector<Index>& indices, const Matrix& covariance);

}  // namespace vantage
