#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "vantage/core/parallel/communicator.hpp"
#include "vantage/core/validate/scorer.hpp"

namespace vantage {

/// How one candidate, such as a design or a choice of hyperparameters, did in each fold.
struct Validation {
  std::vector<std::vector<ErrorSums>> folds;  ///< for each variable

  /// Of all folds, which have the same nodes.
  ErrorSums pooled(Index variable = 0) const;
  /// The factor on the first variable's intervals with which they would have held 95% of the tested
  /// cells, in all folds or all but one.
  double interval_scale(std::optional<Index> without_fold = {}) const;
};

/// A candidate's trial on the data that a fold holds out, with a prior and sensors that were chosen
/// without them. It must not communicate.
using TrialMaker = std::function<Trial(Index fold, Index candidate)>;

/// Scores each candidate in each fold. Fold k runs on rank_of_task(k), and takes the candidates in
/// their order. Collective.
std::vector<Validation> cross_validate(const Communicator& comm, Index folds, Index candidates,
                                       const TrialMaker& trial_of);

}  // namespace vantage
