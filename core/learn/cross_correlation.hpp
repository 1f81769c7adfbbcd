#pragma once

#include "vantage/core/learn/training.hpp"
#include "vantage/core/model/model.hpp"

namespace vantage {

struct LearnedCorrelation {
  CrossCorrelation whole;
  std::vector<CrossCorrelation> folds;  ///< for the folds' priors, without their held-out rows
};

/// Learns how the variables' leading coefficients are correlated. How much of that each variable
/// uses is chosen by cross-validating a greedy design for all of them, and is none unless it wins.
/// Collective.
LearnedCorrelation learn_cross_correlation(const Dataset& data, const Model& model,
                                           const Training& training);

}  // namespace vantage
