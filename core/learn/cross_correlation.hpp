#pragma once

#include "vantage/core/estimate/fusion.hpp"
#include "vantage/core/learn/learn.hpp"

namespace vantage {

/// What is known of one of several fields on the same nodes. The history has a column for each
/// of this rank's nodes.
struct LearnedField {
  const Learned& learned;
  const History& history;
};

struct LearnedCorrelation {
  CrossCorrelation whole;
  std::vector<CrossCorrelation> folds;  ///< for the folds' priors, without their held-out rows
};

/// Learns how the fields' leading coefficients are correlated. How much of that each field uses is
/// chosen by cross-validating a greedy design of about `sites` sites for all of them, and is none
/// unless it wins. Collective.
LearnedCorrelation learn_cross_correlation(const Nodes& nodes,
                                           const std::vector<LearnedField>& fields, Index sites);

}  // namespace vantage
