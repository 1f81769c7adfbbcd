#pragma once

#include "vantage/core/learn/fold_fit.hpp"

namespace vantage {

/// Chooses the hyperparameters by cross-validation, and fits them to the whole history and to each
/// fold. All of it is over the stations, and `whole` holds no row out. The ranks share the folds.
/// Collective.
Learned select_prior(const Communicator& comm, const StationLayout& layout, const History& history,
                     FoldFit& whole, const LearningOptions& options);

}  // namespace vantage
