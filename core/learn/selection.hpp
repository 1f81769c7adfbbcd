#pragma once

#include "vantage/core/learn/learn.hpp"

namespace vantage {

/// Chooses the hyperparameters by cross-validation, and fits them to the whole history and to each
/// fold. The history and the held-out rows have a column for each station; the priors have a row
/// for every node. The ranks share the folds. Collective.
Learned select_prior(const Communicator& comm, const StationLayout& layout, const History& history,
                     const LearningOptions& options);

}  // namespace vantage
